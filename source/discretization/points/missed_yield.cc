#include "discretization/points/missed_yield.h"

#include "discretization/points/point_recovery.h"

namespace dmlpg::internal
{
template <int dim>
double bend_in_temperature(const SolidEquations<dim> &equations, const SolidState &from, const Loading &to)
{
  if (!equations.laws().is_plastic || !equations.laws().follows_temperature)
    return 0;
  constexpr unsigned int n_pieces = 8;
  const PointBatches<dim> &batches = equations.batches();
  const std::vector<double> &rises = to[Loading::rises];
  std::array<double, 2> sums{};
  const auto add_cell = [&](const Index b)
  {
    const unsigned int q = batches[b].cell % batches[b].size;
    const Solid<dim> &solid = as_solid(equations.problem().material(batches[b].cell));
    const SolidForm<dim> &form = *equations.forms()[equations.problem().material_section(batches[b].cell)];
    SolidPoint<dim> point = equations.point_of(from, b, q);
    const double first_rise = point.rise,
                 flow = from.histories[std::size_t(b) * batches[b].size + q].equivalent_plastic_strain,
                 limit = form.yield_stress(point, flow);
    if (std::isinf(limit))
      return;
    const auto modulus = [&]
    { return solid.elastic_law().tangent(solid.at(point.x, point.rise))[0][1][0][1]; };
    const double first_modulus = modulus();
    const auto at_share = [&](const double share)
    {
      point.rise = std::lerp(first_rise, rises[batches[b].start + q], share);
      return Point<3>(form.yield_stress(point, flow) / limit, modulus() / first_modulus,
                      3 * first_modulus * solid.free_strain(point.x, point.rise).strain[0][0] / limit);
    };
    const Point<3> first = at_share(0), last = at_share(1);
    double bend = 0;
    for (unsigned int k = 1; k < n_pieces; ++k)
      bend = std::max(
          bend, at_share(double(k) / n_pieces).distance(first + (last - first) * (double(k) / n_pieces)));
    sums = {sums[0] + batches.weight(batches[b], q) * bend * bend, sums[1] + batches.weight(batches[b], q)};
  };
  equations.problem().ranks.all_or_none(
      [&]
      {
        for (Index b = 0; b < batches.cells().size() && !rises.empty(); ++b)
          add_cell(b);
      });
  equations.problem().ranks.sum(sums);
  return sums[0] > 0 ? std::sqrt(sums[0] / sums[1]) : 0;
}

template <int dim>
double share_of_hidden_yield(const SolidEquations<dim> &equations, const SolidState &state)
{
  if (!equations.laws().is_plastic)
    return 0;
  constexpr double noticeable_excess = 1.08;
  const Problem<dim> &problem = equations.problem();
  const PointBatches<dim> &batches = equations.batches();
  const auto histories = [&](const Index b)
  { return std::span(state.histories).subspan(std::size_t(b) * batches[b].size, batches[b].size); };
  const PointRecovery<dim> stresses(
      problem, batches, 1, 6,
      [&](const Index b, const unsigned int q, double *numbers)
      { std::copy(histories(b)[q].stress.begin_raw(), histories(b)[q].stress.end_raw(), numbers); });
  const bool is_simplex = problem.mesh->is_simplex();
  const ShapeTable<dim> at_vertices(LagrangeShapes<dim>::get(is_simplex, 2),
                                    LagrangeShapes<dim>::get(is_simplex, 1).support_points());

  std::array<double, 2> volumes{};
  for (Index b = 0; b < batches.cells().size(); ++b)
  {
    double highest = 0, limit = 0, volume = 0;
    for (unsigned int a = 0; a < problem.mesh->vertices_per_cell(); ++a)
    {
      dealii::SymmetricTensor<2, 3> stress;
      stresses.evaluate(batches[b].cell, at_vertices, a, stress.begin_raw());
      highest = std::max(highest, std::sqrt(1.5) * dealii::deviator(stress).norm());
    }
    for (unsigned int q = 0; q < batches[b].size; ++q)
    {
      volume += batches.weight(batches[b], q);
      limit =
          histories(b)[q].equivalent_plastic_strain > 0
              ? INFINITY
              : std::max(limit, equations.forms()[problem.material_section(batches[b].cell)]->yield_stress(
                                    equations.point_of(state, b, q), 0));
    }
    volumes = {volumes[0] + (highest > noticeable_excess * limit ? volume : 0), volumes[1] + volume};
  }
  problem.ranks.sum(volumes);
  return volumes[0] / volumes[1];
}

template double bend_in_temperature(const SolidEquations<2> &, const SolidState &, const Loading &);
template double bend_in_temperature(const SolidEquations<3> &, const SolidState &, const Loading &);
template double share_of_hidden_yield(const SolidEquations<2> &, const SolidState &);
template double share_of_hidden_yield(const SolidEquations<3> &, const SolidState &);
} // namespace dmlpg::internal
