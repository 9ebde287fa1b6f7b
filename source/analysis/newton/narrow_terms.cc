#include "analysis/newton/narrow_terms.h"

#include "physics/boundaries/entity_shape.h"

#include <deal.II/base/quadrature_lib.h>

#include <fmt/format.h>

#include <numbers>

namespace dmlpg::internal
{
namespace
{
/** For all cells together, and the bounds for one. */
constexpr Index scanned_points = 200'000, fewest_per_cell = 8, most_per_cell = 2'000;

/** A cell is named if it has this share of the largest miss. */
constexpr double share_of_worst = 0.2;

/** The integrals of one flux or source over each cell. */
struct TermMiss
{
  std::vector<double> by_cell;
  double size = 0;
};

/** The largest step from one sample to the next, if it outweighs all others together. Else zero. */
double jump_in(const std::span<const double> samples)
{
  double largest = 0, sum = 0;
  for (std::size_t k = 0; k + 1 < samples.size(); ++k)
  {
    largest = std::max(largest, std::abs(samples[k + 1] - samples[k]));
    sum += std::abs(samples[k + 1] - samples[k]);
  }
  return 2 * largest > sum ? largest : 0;
}

/** Compares Gauss's rule with a fine one, on the way that an unknown takes through a cell. The position is
 * held, since formulas in x have their own survey. */
template <int dim>
class TermScan
{
public:
  TermScan(const Equations<dim> &equations, const LawState<dim> &state)
      : misses(2 * state.n_unknowns, {std::vector<double>(equations.any_problem().mesh->n_cells())}),
        problem(equations.any_problem()),
        state(state),
        n_fine(std::clamp<Index>(scanned_points / state.n_unknowns / problem.mesh->n_cells(), fewest_per_cell,
                                 most_per_cell))
  {
    for (unsigned int m = 0; m < problem.materials.size(); ++m)
      parts.push_back(
          equations.law->part(m, row_entries<dim>({0, state.n_unknowns}, {0, dim + 1}, LawEntry::term)));
    for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
      try
      {
        scan(cell);
      }
      catch (const SolveError &)
      {
        // A vertex may lie just out of the law's range, where no rule has a point.
      }
  }

  std::vector<TermMiss> misses; // For each unknown, of its flux and of its source.

private:
  /** The trapezoidal rule, whose points differ from cell to cell so that a row of cells sees more. */
  void place_points(const Index cell)
  {
    const double shift = std::fmod((cell + 1) * std::numbers::phi, 1.);
    places = {0};
    for (Index k = 0; k < n_fine; ++k)
      places.push_back((k + shift) / n_fine);
    places.push_back(1);
    weights.assign(places.size(), 0);
    for (std::size_t k = 0; k + 1 < places.size(); ++k)
      for (const std::size_t end : {k, k + 1})
        weights[end] += (places[k + 1] - places[k]) / 2;
    for (unsigned int q = 0; q < gauss.size(); ++q)
    {
      places.push_back(gauss.point(q)[0]);
      weights.push_back(-gauss.weight(q));
    }
  }

  void scan(const Index cell)
  {
    const Mesh<dim> &mesh = *problem.mesh;
    const LawPart<dim> &part = parts[problem.cell_materials[cell]];
    std::vector<Point<dim>> vertices;
    for (const Index node : mesh.cell_nodes(cell))
      vertices.push_back(mesh.node(node));
    const std::size_t n_channels = state.n_channels(), n_vertices = vertices.size();
    at_vertices.resize(n_channels * n_vertices);
    state.sample(cell, vertices, at_vertices.data());

    place_points(cell);
    const std::size_t n = places.size();
    const std::vector<Point<dim>> positions(n, vertex_mean(mesh, cell));
    const double volume = std::pow(2 * positions[0].distance(vertices[0]), dim); // Roughly.
    channels.resize(n_channels * n);
    terms.resize(part.entries.size() * n);
    for (unsigned int c = 0; c < state.n_unknowns && !terms.empty(); ++c)
    {
      const double *values = &at_vertices[NonlinearForm<dim>::channel(c, dim) * n_vertices];
      const auto [low, high] = std::minmax_element(values, values + n_vertices);
      for (std::size_t k = 0; k < n_channels; ++k)
      {
        const double from = at_vertices[k * n_vertices + (low - values)],
                     to = at_vertices[k * n_vertices + (high - values)];
        for (std::size_t q = 0; q < n; ++q)
          channels[k * n + q] = from + places[q] * (to - from);
      }
      part.evaluate({positions, channels.data(), {}}, terms.data());
      for (const double *term = terms.data(); const LawEntry &entry : part.entries)
      {
        TermMiss &miss = misses[2 * (entry.row / (dim + 1)) + (entry.row % (dim + 1) == dim ? 1 : 0)];
        if (entry.row % (dim + 1) < dim) // The gradient jumps with a flux, which no polynomial follows.
          miss.by_cell[cell] += volume * jump_in({term, n - gauss.size()}) / 2;
        double difference = 0;
        for (const double weight : weights)
        {
          miss.size += volume * std::max(weight, 0.) * std::abs(*term);
          difference += weight * *term++;
        }
        miss.by_cell[cell] += volume * std::abs(difference);
      }
    }
  }

  const Problem<dim> &problem;
  const LawState<dim> &state;
  const Index n_fine;
  const dealii::QGauss<1> gauss{3};
  std::vector<LawPart<dim>> parts;
  std::vector<double> places, weights; // Of the fine rule, and then of Gauss's with the other sign.
  std::vector<double> at_vertices, channels, terms;
};
} // namespace

template <int dim>
std::vector<UnresolvedData> find_narrow_terms(const Equations<dim> &equations, const LawState<dim> &state)
{
  const Mesh<dim> &mesh = *equations.any_problem().mesh;
  Interval box;
  for (Index node = 0; node < mesh.n_nodes(); ++node)
    box.include(mesh.node(node).distance(mesh.node(0)));

  const std::vector<TermMiss> misses = TermScan<dim>(equations, state).misses;
  std::vector<UnresolvedData> found;
  for (std::size_t k = 0; k < misses.size(); ++k)
  {
    // A source that is small beside the divergence of its flux hardly matters.
    const std::vector<double> &by_cell = misses[k].by_cell;
    const double size = misses[k].size + (k % 2 == 1 ? misses[k - 1].size / box.width() : 0),
                 share = std::accumulate(by_cell.begin(), by_cell.end(), 0.) / size;
    if (!(share > most_miss_of_law / 10))
      continue;

    UnresolvedData &data = found.emplace_back(UnresolvedData{
        fmt::format("the {} of \"{}\"", k % 2 == 0 ? "Flux" : "Source", equations.unknowns[k / 2].name),
        {},
        share,
        ""});
    const auto worst = std::ranges::max_element(by_cell);
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      if (by_cell[cell] >= share_of_worst * *worst)
        data.cells.push_back(cell);
    if (share > most_miss_of_load)
      data.warning = fmt::format("The cells at {} are too large for {}: it has a narrow peak or a jump in "
                                 "the unknowns there, and they "
                                 "miss about {:.0f}% of it. Use smaller cells, or smooth it.",
                                 describe<dim>(vertex_mean(mesh, worst - by_cell.begin())), data.subject,
                                 100 * std::min(share, 1.));
  }
  return found;
}

template std::vector<UnresolvedData> find_narrow_terms(const Equations<2> &, const LawState<2> &);
template std::vector<UnresolvedData> find_narrow_terms(const Equations<3> &, const LawState<3> &);
} // namespace dmlpg::internal
