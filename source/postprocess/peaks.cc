#include "postprocess/peaks.h"

#include "physics/solid_forms/solid_laws.h"

#include <fmt/format.h>

#include <cmath>
#include <limits>

namespace dmlpg::internal
{
namespace
{
/** The quantities whose largest values are sought. */
enum Extreme : unsigned int
{
  largest_value,
  smallest_value, // Minus that of a scalar.
  largest_intensity,
  largest_tension,
  largest_compression, // Minus the smallest principal stress.
  largest_plastic_strain,
  cell_rotation, // The least in a cell, which a singular point leaves alone.
  n_extremes
};

using Extremes = std::array<double, n_extremes>;

/** Evaluates the quantities at the nodes of one cell after another. One per thread. */
template <int dim>
class PeakSampler
{
public:
  PeakSampler(const SolvedRun<dim> &run, const std::vector<Point<dim>> &reference_points,
              const Exclusion<dim> &is_left_out)
      : run(run),
        is_left_out(is_left_out),
        is_scalar(run.problem().n_components() == 1),
        points(run.mesh(), reference_points),
        sampler(run, run.problem(), points.reference_points()),
        values(points.size())
  {
  }

  const std::vector<Extremes> &evaluate(const Index cell)
  {
    points.reinit(cell);
    const std::vector<State<dim>> &states = sampler.evaluate(points, Gradient::recovered);
    double rotation = INFINITY;
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      const Material<dim> &material = run.problem().material(cell);
      const State<dim> &state = states[q];
      const double size = is_scalar ? state.value[0] : length_of(state.value);
      const double intensity = run.intensity(material, points.point(q), state);
      if (!std::isfinite(size + intensity + l1_norm(state.flux) + state.temperature.value_or(0)))
        throw SolveError(fmt::format("the solution is not a finite number at {}. Look for loads or material "
                                     "constants of an extreme size, or try another method or mesh.",
                                     describe<dim>(points.point(q))));
      values[q].fill(std::numeric_limits<double>::lowest());
      values[q][largest_value] = size;
      values[q][smallest_value] = -state.value[0];
      values[q][largest_plastic_strain] = state.of_law ? state.of_law->plastic_strain : 0;
      rotation = std::min(rotation, (state.gradient - dealii::transpose(state.gradient)).norm_square() / 8);
      if (is_left_out && is_left_out(cell, points.point(q)))
        continue;
      values[q][largest_intensity] = intensity;
      if (run.has_principal_stresses() && may_be_extreme(state.flux))
      {
        const Triple principal = run.principal_stresses(material, points.point(q), state);
        tension = std::max(tension, values[q][largest_tension] = principal[0]);
        compression = std::max(compression, values[q][largest_compression] = -principal[2]);
      }
    }
    values.front()[cell_rotation] = std::sqrt(rotation);
    return values;
  }

  /** The first node of the cell at which the quantity reaches the threshold. */
  Triple first_above(const Index cell, const Extreme which, const double threshold)
  {
    evaluate(cell);
    const auto found = std::ranges::find_if(values, [&](const Extremes &v) { return v[which] >= threshold; });
    AssertIndexRange(std::size_t(found - values.begin()), values.size());
    return to_triple<dim>(points.point(found - values.begin()));
  }

private:
  static double length_of(const Tensor<1, dim> &u)
  {
    return std::hypot(u[0], u[1], dim == 3 ? u[dim - 1] : 0);
  }

  /** No principal stress is further from the mean than √(2/3) times the deviator. Most fall short of those
   * that were seen before, by more than a plateau's width, and so need not be found. */
  bool may_be_extreme(Tensor<2, dim> stress) const
  {
    const double mean = trace(stress) / dim;
    for (unsigned int i = 0; i < dim; ++i)
      stress[i][i] -= mean;
    const double reach = std::sqrt(2. / 3 * stress.norm_square()), margin = 1e-4 * (std::abs(mean) + reach);
    return dim == 2 || !std::isnormal(reach * reach) || mean + reach + margin >= tension ||
           reach - mean + margin >= compression;
  }

  double tension = std::numeric_limits<double>::lowest(), compression = tension; // The largest so far.
  const SolvedRun<dim> &run;
  const Exclusion<dim> &is_left_out;
  bool is_scalar;
  CellPoints<dim> points;
  StateSampler<dim> sampler;
  std::vector<Extremes> values;
};

template <int dim>
const std::vector<Point<dim>> &quadratic_nodes(const Mesh<dim> &mesh)
{
  return LagrangeShapes<dim>::get(mesh.is_simplex(), 2).support_points();
}

template <int dim>
std::vector<Point<dim>> fine_lattice(const bool is_simplex)
{
  constexpr unsigned int n = 6;
  std::vector<Point<dim>> points;
  for (unsigned int k = 0; k <= (dim == 3 ? n : 0); ++k)
    for (unsigned int j = 0; j <= n; ++j)
      for (unsigned int i = 0; i <= n; ++i)
        if (!is_simplex || i + j + k <= n)
        {
          const std::array steps{i, j, k};
          Point<dim> &point = points.emplace_back();
          for (unsigned int d = 0; d < dim; ++d)
            point[d] = double(steps[d]) / n;
        }
  return points;
}

template <int dim>
std::vector<Extremes> extremes_by_cell(const SolvedRun<dim> &run, const IndexRange cells,
                                       const Exclusion<dim> &is_left_out)
{
  std::vector<Extremes> by_cell(cells.size());
  const auto make_worker = [&]() -> std::function<void(IndexRange)>
  {
    return [&, sampler = std::make_shared<PeakSampler<dim>>(run, quadratic_nodes(run.mesh()), is_left_out)](
               const IndexRange piece)
    {
      for (Index cell = piece.begin; cell < piece.end; ++cell)
      {
        Extremes &largest = by_cell[cell - cells.begin];
        largest.fill(std::numeric_limits<double>::lowest());
        for (const Extremes &values : sampler->evaluate(cell))
          for (unsigned int e = 0; e < n_extremes; ++e)
            largest[e] = std::max(largest[e], values[e]);
      }
    };
  };
  for_each_piece_with_worker(cells, 128, make_worker);
  return by_cell;
}
} // namespace

template <int dim>
FoundPeaks find_peaks(const SolvedRun<dim> &run, const Exclusion<dim> &is_left_out)
{
  const Ranks &ranks = run.problem().ranks;
  const IndexRange own = ranks.share(run.mesh().n_cells());
  std::vector<Extremes> by_cell;
  ranks.all_or_none([&] { by_cell = extremes_by_cell(run, own, is_left_out); });

  PeakSampler<dim> sampler(run, quadratic_nodes(run.mesh()), is_left_out);
  const auto peak = [&](const Extreme which) -> Peak
  {
    double largest = std::numeric_limits<double>::lowest();
    for (const Extremes &values : by_cell)
      largest = std::max(largest, values[which]);
    largest = ranks.max(largest);

    // Round-off, which differs with the number of ranks, must not choose among the points of a plateau.
    const double threshold = largest - 1e-6 * std::abs(largest);
    const auto found =
        std::ranges::find_if(by_cell, [&](const Extremes &v) { return v[which] >= threshold; });
    const Index own_first = found == by_cell.end() ? no_index : own.begin + (found - by_cell.begin());
    const auto first = static_cast<Index>(-ranks.max(-double(own_first)));
    Triple place = sampler.first_above(first, which, threshold);
    for (double &x : place) // A mesher's round-off would hide that it lies on a plane of the axes.
      x = std::abs(x) > 1e-13 * run.mesh().diameter() ? x : 0;
    return {largest, place};
  };

  Peaks peaks{peak(largest_value), peak(largest_intensity)};
  if (run.has_principal_stresses())
  {
    peaks.max_principal = peak(largest_tension);
    const Peak compression = peak(largest_compression);
    peaks.min_principal = {0 - compression.value, compression.position};
  }
  if (run.problem().n_components() == 1)
  {
    const Peak lowest = peak(smallest_value);
    peaks.min_value = {0 - lowest.value, lowest.position};
  }
  if (run.problem().solid_laws && run.problem().solid_laws->is_plastic)
    peaks.plastic_strain = peak(largest_plastic_strain);
  FoundPeaks found{peaks};
  if (run.problem().may_warn_of_rotation)
    found.rotation = peak(cell_rotation);
  for (const Extremes &values : by_cell)
    found.intensity_by_cell.push_back(std::max(values[largest_intensity], 0.));
  return found;
}

template <int dim>
Peak search_cells(const SolvedRun<dim> &run, const std::span<const Index> cells,
                  const Exclusion<dim> &is_left_out)
{
  PeakSampler<dim> sampler(run, fine_lattice<dim>(run.mesh().is_simplex()), is_left_out);
  double largest = 0;
  Index best = no_index;
  for (const Index cell : cells)
    for (const Extremes &values : sampler.evaluate(cell))
      if (values[largest_intensity] > largest)
      {
        largest = values[largest_intensity];
        best = cell;
      }
  return best == no_index ? Peak()
                          : Peak{largest, sampler.first_above(best, largest_intensity, (1 - 1e-6) * largest)};
}

template FoundPeaks find_peaks(const SolvedRun<2> &, const Exclusion<2> &);
template FoundPeaks find_peaks(const SolvedRun<3> &, const Exclusion<3> &);
template Peak search_cells(const SolvedRun<2> &, std::span<const Index>, const Exclusion<2> &);
template Peak search_cells(const SolvedRun<3> &, std::span<const Index>, const Exclusion<3> &);
} // namespace dmlpg::internal
