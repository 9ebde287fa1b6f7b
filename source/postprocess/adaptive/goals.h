#pragma once

#include "mesh/size_field.h"
#include "postprocess/adaptive/singular_places.h"

/* The errors that a tolerance can limit, and the sizes of the cells that would bring them down to a target.
 */
namespace dmlpg::internal
{
/**
 * Towards a singular place the cells shrink at size_slope, and form a funnel. It has so many cells for each
 * that it replaces and each factor of e in size.
 */
inline constexpr double funnel_cells = 1.5 / (size_slope * size_slope);

/** For each node, the factor on the size of its cells. Each goal lowers them to what it needs. */
struct SizeFactors
{
  std::vector<double> smooth;
  std::vector<double> tips; // At a singular node, for the cells that touch it. Infinite at the others.
};

/** Lowers the factors of the nodes within so many cell sizes of a point. */
template <int dim>
void ask_finer_around(const ErrorMap<dim> &map, const Point<dim> &x, double n_sizes, double factor,
                      SizeFactors &factors);

/** The error of the flux over the whole body, but for the zones in which it is infinite. */
template <int dim>
class OverallGoal
{
public:
  /** Unless the error is wanted for its own sake, such a zone takes in the cells that it spoils, however
   * large. */
  OverallGoal(const ErrorMap<dim> &map, const SingularPlaces<dim> &places, bool is_for_own_sake);

  double error() const { return relative_error; }
  bool leaves_out_zones() const { return is_partial; }

  /**
   * The fewest cells for the target. A node's squared error e² becomes e² t^(2q) with the factor t and the
   * order q, and its n cells become n / t^dim. So at the optimum t^(2q + dim) is proportional to n / e². At a
   * singular place the exponent stands for q, and the cells grow only with log(1/t) at a point and 1/t along
   * an edge. `factors` must not have been lowered by another goal.
   */
  void ask(double target, SizeFactors &factors) const;

private:
  const ErrorMap<dim> &map;
  const SingularPlaces<dim> &places;
  std::vector<double> smooth_squares, tip_squares; // Each node's share of the squared relative error.
  double relative_error = 0;
  bool is_partial = false;
  bool is_for_own_sake;
};

/** The relative error of one number, and the node that adds the most to it. */
struct LocalError
{
  double error = 0;
  Index worst_node = 0;
};

/** The largest intensity outside the singular zone. A place with less may hide a higher peak in its error. */
template <int dim>
class PeakGoal
{
public:
  /** `cell_intensities` leave out the zone. */
  PeakGoal(const ErrorMap<dim> &map, const SingularPlaces<dim> &places, double peak,
           const std::vector<double> &cell_intensities);

  LocalError error() const;
  void ask(double target, SizeFactors &factors) const;

  /** Lowers the factors wherever the peak may lie, however small the error is there. */
  void ask_finer(double factor, double tolerance, SizeFactors &factors) const;

private:
  void find_spills(const ErrorMap<dim> &map, double peak, const std::vector<double> &cell_intensities);

  const Mesh<dim> &mesh;
  double order;
  std::vector<double> errors, margins; // For each node, relative to the peak.
  std::vector<double> spills;          // What a node's error adds to that of the highest nodes near it.
};

/** The flux at a point, or the value there if it is a scalar. */
template <int dim>
class PointGoal
{
public:
  PointGoal(const ErrorMap<dim> &map, const ProbeRecord &probe, double largest_value);

  LocalError error() const;
  void ask(double target, SizeFactors &factors) const;

  /** The number itself, and the size to which its error is relative. */
  const std::vector<double> &values() const { return components; }
  double scale() const { return reference; }

  /** The factor on the square of the overall error, by which that adds to this one. */
  double sensitivity() const { return overall_share; }

private:
  double order;
  std::vector<double> components;
  double reference, overall_share = 1;
  std::vector<double> errors;   // For each node, if the point were among its cells.
  std::vector<double> dampings; // For its distance from the point.
};
} // namespace dmlpg::internal
