#pragma once

#include "mesh/size_field.h"
#include "postprocess/adaptive/goals.h"

namespace dmlpg::internal
{
/** The factors before any goal has lowered them. Cells may grow a little, but not beyond those of the first
 * mesh. */
template <int dim>
SizeFactors largest_factors(const ErrorMap<dim> &map, const SizeField &first_sizes);

/** Turns the factors that the goals ask for into the sizes of the next mesh. */
template <int dim>
class NextSizes
{
public:
  NextSizes(std::shared_ptr<const Mesh<dim>> mesh, std::vector<double> sizes, SizeFactors factors);

  /** Also meets what another frame on the same mesh asks for. */
  void merge(const NextSizes &other);

  struct Plan
  {
    std::shared_ptr<const SizeField> field;
    double growth; // The predicted factor on the number of cells.
    bool is_whole; // Whether the goals get all that they ask for.
  };

  /** Goes as much of the way to the wanted sizes as this growth allows. */
  Plan plan(double most_growth) const;

private:
  /** The layers of a SizeField at this share of the way, in the logarithms of the sizes. */
  std::vector<std::vector<double>> layers(double share) const;
  double growth(const std::vector<std::vector<double>> &layers) const;

  std::shared_ptr<const Mesh<dim>> mesh;
  std::vector<double> sizes;
  SizeFactors factors;
};
} // namespace dmlpg::internal
