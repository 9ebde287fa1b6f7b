#pragma once

#include "mesh/mesh_data.h"

#include <dmlpg/base/expression.h>

namespace dmlpg::internal
{
struct SizeSample
{
  std::array<double, 3> point{};
  double size = std::numeric_limits<double>::infinity();
};

/** What a formula for the size of the cells does within a body. */
struct SizeSamples
{
  double diameter = 0; // Of the body.
  double n_nodes = 0;  // Of a mesh with these sizes.
  double largest = 0;
  SizeSample least;
  std::vector<SizeSample> steep;        // From all over the places where it grows faster than size_slope.
  std::optional<SizeSample> unresolved; // From a fine zone that is too thin for its extent to be traced.
  std::optional<SizeSample> unsearched; // The place and width of a piece that may hide a narrow zone.
};

/** Of the body's diameter. Gmsh's geometric tolerances allow no smaller cells. */
inline constexpr double least_size_share = 1e-6;

/**
 * Bisects the cells of a coarse mesh wherever the formula's range is wide, which no narrow zone escapes. That
 * takes little time however small the sizes are. Throws an InputError at a size that is not positive.
 */
SizeSamples sample_sizes(const Expression &size, const MeshData &coarse);

/** The size at any point, or infinity where it is not positive and finite. */
double size_if_valid(const Expression &size, const std::array<double, 3> &point);

std::string describe_place(const std::array<double, 3> &point, unsigned int dim);
} // namespace dmlpg::internal
