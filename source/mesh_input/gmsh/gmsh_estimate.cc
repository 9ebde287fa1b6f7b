#include "mesh_input/gmsh/gmsh_estimate.h"

#include <gmsh.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
constexpr double most_trial_segments = 2e4;
constexpr double nodes_too_few_to_matter = 2e4;

/** The lengths, areas or volumes of the elements of a new mesh with this size factor. */
std::vector<double> mesh_measures(const unsigned int dim, const double size_factor)
{
  gmsh::option::setNumber("Mesh.MeshSizeFactor", size_factor);
  gmsh::model::mesh::generate(dim);

  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, dim);
  std::vector<double> measures;
  for (const int type : types)
  {
    std::vector<double> points, weights, jacobians, determinants, images;
    gmsh::model::mesh::getIntegrationPoints(type, "Gauss0", points, weights);
    gmsh::model::mesh::getJacobians(type, points, jacobians, determinants, images);
    for (std::size_t q = 0; q < determinants.size(); ++q)
      measures.push_back(std::abs(determinants[q]) * weights[q % weights.size()]);
  }
  return measures;
}

std::vector<double> trial_mesh_measures(const unsigned int dim, const double size_factor)
{
  gmsh::model::mesh::clear();
  return mesh_measures(dim, size_factor);
}

/** Meshes the curves ever finer, in steps that cannot take long, until the sizes show. */
double typical_cell_size(const double size_factor)
{
  double coarsening = 1e12 / std::min(size_factor, 1.);
  const double fewest = trial_mesh_measures(1, size_factor * coarsening).size() + 1.;
  const double most = std::max(most_trial_segments, 64 * fewest);
  for (double count = fewest;;)
  {
    coarsening = std::max(1., coarsening * count / most);
    const std::vector<double> lengths = trial_mesh_measures(1, size_factor * coarsening);
    count = lengths.size() + 1.;
    if (coarsening == 1 || count > most / 4)
    {
      // Weighted by length, since the coarse parts cover most of the body.
      double sum = 0, sum_of_squares = 0;
      for (const double length : lengths)
      {
        sum += length;
        sum_of_squares += length * length;
      }
      return sum_of_squares / sum / coarsening;
    }
  }
}
} // namespace

std::array<double, 3> gmsh_model_extents()
{
  std::array<double, 3> low{}, high{};
  gmsh::model::getBoundingBox(-1, -1, low[0], low[1], low[2], high[0], high[1], high[2]);
  return {high[0] - low[0], high[1] - low[1], high[2] - low[2]};
}

double gmsh_model_diameter()
{
  const std::array<double, 3> extents = gmsh_model_extents();
  return std::hypot(extents[0], extents[1], extents[2]);
}

TrialTriangles count_trial_triangles()
{
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-3); // In cells along a curve.
  gmsh::option::setNumber("Mesh.Smoothing", 0);
  const std::vector<double> areas = mesh_measures(2, 1);
  double size = 0;
  gmsh::option::getNumber("Mesh.MeshSizeMax", size);
  return {double(areas.size()),
          std::reduce(areas.begin(), areas.end()) / (std::numbers::sqrt3 / 4 * size * size)};
}

bool curves_have_sizes(const std::function<double(int, const std::array<double, 3> &)> &size)
{
  constexpr int gmsh_segment = 1;
  constexpr double count_tolerance = 1.1, shortest_curve = 0.3; // The latter in cells.
  gmsh::option::setNumber("Mesh.ElementOrder", 1);
  gmsh::option::setNumber("Mesh.SubdivisionAlgorithm", 0);
  trial_mesh_measures(1, 1);
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  for (const auto &[dim, tag] : curves)
  {
    std::vector<double> jacobians, half_lengths, middles;
    gmsh::model::mesh::getJacobians(gmsh_segment, {0, 0, 0}, jacobians, half_lengths, middles, tag);
    double wanted = 0;
    for (std::size_t k = 0; k < half_lengths.size(); ++k)
      wanted += 2 * half_lengths[k] / size(dim, {middles[3 * k], middles[3 * k + 1], middles[3 * k + 2]});
    // The pole of a sphere is a curve of no length.
    if (wanted > 1e-6 && (wanted < shortest_curve || half_lengths.size() > count_tolerance * wanted + 1))
      return false;
  }
  return true;
}

double estimate_gmsh_nodes(const unsigned int dim)
{
  double size_factor = 1;
  gmsh::option::getNumber("Mesh.MeshSizeFactor", size_factor);
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-3);
  gmsh::option::setNumber("Mesh.ElementOrder", 1);
  gmsh::option::setNumber("Mesh.SubdivisionAlgorithm", 0);
  const std::array<double, 3> extents = gmsh_model_extents();
  const double box = extents[0] * extents[1] * (dim == 3 ? extents[2] : 1);

  const double size = typical_cell_size(size_factor);
  const double nodes_per_measure = (dim == 2 ? 1.15 : 0.75) / std::pow(size, dim);
  if (!(box * nodes_per_measure > nodes_too_few_to_matter))
    return std::isfinite(nodes_per_measure) ? box * nodes_per_measure / 4 : 0;

  // Only a mesh can tell how much of its box the body fills.
  double measure = 0;
  for (const double cell : trial_mesh_measures(dim, size_factor * std::pow(box / 1000, 1. / dim) / size))
    measure += cell;
  return (measure > 0 ? measure : box / 100) * nodes_per_measure;
}
} // namespace dmlpg::internal
