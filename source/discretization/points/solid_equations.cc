#include "discretization/points/solid_equations.h"

#include "discretization/points/point_kernel.h"

namespace dmlpg::internal
{
namespace
{
/** The loads of a problem without its thermal strain, which the laws have. */
template <int dim>
class DeadLoads final : public Form<dim>
{
public:
  explicit DeadLoads(const Problem<dim> &problem) : problem(problem) {}

  void tangent(const FormPoints<dim> &, const ArrayView<std::vector<FormTerm>> &) const override {}
  bool has_initial_flux(unsigned int) const override { return false; }
  bool has_source(const unsigned int cell) const override
  {
    return problem.has_body_load(problem.cell_materials[cell]);
  }
  const std::vector<BoundaryPart<dim>> *boundaries() const override { return &problem.boundaries; }

  void source(const FormPoints<dim> &points, const ArrayView<Tensor<1, dim>> &sources) const override
  {
    std::transform(points.positions.begin(), points.positions.end(), sources.begin(),
                   [&](const Point<dim> &x)
                   { return problem.body_load(problem.cell_materials[points.cell], x); });
  }

private:
  const Problem<dim> &problem;
};

/** Exact for the flux of a linear law. Curved tetrahedra need degree 3 for a uniform stress, and a ring has
 * its r. */
template <int dim>
unsigned int degree_in_cells(const Mesh<dim> &mesh, const Method<dim> &method)
{
  const unsigned int test = method.node_degree(), trial = method.trial_degree();
  if (!mesh.is_simplex() || dim == 2)
    return test + trial - (trial > test ? 1 : 0);
  return std::max(test + trial - 2, mesh.geometry_degree() > 1 ? 3U : 2U);
}
} // namespace

template <int dim>
SolidEquations<dim>::SolidEquations(const Space<dim> &space, Method<dim> &method, const bool is_mixed)
    : space(space),
      method(method),
      fits(method.vertex_fits()),
      numbering(space.definition(), is_mixed),
      points(problem(), degree_in_cells(*problem().mesh, method),
             method.node_degree() + method.trial_degree() + 1)
{
  const NodalSpace<dim> &nodes = space.definition();
  of_displacement.emplace(
      points, *nodes.layout(), nodes.partition(),
      [&](const Index cell) { return nodes.layout()->cell_nodes(cell); }, fits);
  for (unsigned int k = 0; k < n_strains(); ++k)
    law_channels.push_back(k < dim * dim ? SolidResponse::channel(k / dim, k % dim)
                                         : SolidResponse::channel(2, 2));
  if (!is_mixed)
    return;
  law_channels.push_back(SolidResponse::pressure);
  of_pressure.emplace(
      points, *problem().mesh->layout(1), numbering.pressures(),
      [&](const Index cell) { return numbering.cell_sites(cell); },
      fits != nullptr ? &numbering.pressure_fits() : nullptr);
}

template <int dim>
bool SolidEquations<dim>::has_follower_loads() const
{
  return std::ranges::any_of(problem().boundaries,
                             [](const BoundaryPart<dim> &part) { return bool(part.pressure); });
}

template <int dim>
Loading SolidEquations<dim>::loading(const Problem<dim> &loaded) const
{
  const NodalVector forces = method.loads(space, DeadLoads<dim>(loaded)),
                    prescribed = numbering.nodes().prescribed_values(loaded);
  Loading result{{{{forces.begin(), forces.end()},
                   {prescribed.begin(), prescribed.end()},
                   std::vector<double>(points.total_length() - points.cell_length()),
                   std::vector<double>(loaded.has_initial_flux() ? points.total_length() : 0)}}};
  const auto sample = [&](const IndexRange piece)
  {
    for (Index b = piece.begin; b < piece.end; ++b)
    {
      const typename PointBatches<dim>::Batch &batch = points[b];
      const typename Solid<dim>::Rise &rise = as_solid(loaded.material(batch.cell)).temperature_rise();
      for (unsigned int q = 0; q < batch.size && rise; ++q)
        result.parts[Loading::rises][batch.start + q] = rise(points.points(batch)[q]);
      for (unsigned int q = 0; q < batch.size && points.is_face(b); ++q)
        result.parts[Loading::pressures][batch.start - points.cell_length() + q] =
            loaded.boundaries[batch.boundary].pressure(points.points(batch)[q], points.normal(batch, q),
                                                       batch.cell);
    }
  };
  problem().ranks.all_or_none([&] { for_each_piece({0, points.size()}, 256, sample); });
  return result;
}

template <int dim>
SolidState SolidEquations<dim>::at_rest() const
{
  const NodalVector &zeros = numbering.partition().vector();
  const std::vector<double> none(numbering.n_displacements());
  return {zeros,
          {{{none, none, std::vector<double>(points.total_length() - points.cell_length())}}},
          zeros,
          std::vector<double>(points.total_length() * n_channels()),
          std::vector<History>(laws().is_plastic ? points.cells().size() * points.cell_rule().size() : 0)};
}

template <int dim>
void SolidEquations<dim>::read(const NodalVector &x, const bool with_fits)
{
  of_displacement->read(x.begin(), with_fits);
  if (of_pressure)
    of_pressure->read((pressures = numbering.pressure(x)).begin(), with_fits);
}

template <int dim>
void SolidEquations<dim>::evaluate_channels(const Index b, double *rows) const
{
  // The hoop strain's row and the next take the values for a moment.
  const unsigned int length = points[b].length;
  double *hoop = problem().has_hoop_strain() ? rows + dim * dim * length : nullptr;
  of_displacement->evaluate(b, rows, hoop);
  for (unsigned int q = 0; q < points[b].size && hoop != nullptr; ++q)
    hoop[q] /= points.points(points[b])[q][0];
  if (of_pressure)
    of_pressure->evaluate(b, nullptr, rows + n_strains() * length);
}

template <int dim>
void SolidEquations<dim>::test_fluxes(const Index b, double *rows)
{
  const unsigned int length = points[b].length;
  if (of_pressure)
    of_pressure->integrate(b, nullptr, points.is_face(b) ? nullptr : rows + n_strains() * length);
  if (points.is_face(b))
    return of_displacement->integrate(b, nullptr, rows);
  if (!problem().has_hoop_strain())
    return of_displacement->integrate(b, rows, nullptr);

  double *hoop = rows + dim * dim * length;
  for (unsigned int q = 0; q < points[b].size; ++q)
    hoop[q] /= points.points(points[b])[q][0];
  std::fill_n(hoop + length, length, 0.);
  of_displacement->integrate(b, rows, hoop);
}

template <int dim>
template <typename Work>
void SolidEquations<dim>::sweep(const NodalVector &x, const bool with_fits, NodalVector &result,
                                const Work &work)
{
  read(x, with_fits);
  const auto sweep_piece = [&](const IndexRange piece)
  {
    thread_local Scratch<double> scratch;
    for (Index b = piece.begin; b < piece.end; ++b)
    {
      double *rows = scratch.reserve((n_channels() + 1) * points[b].length);
      evaluate_channels(b, rows);
      work(b, rows);
      test_fluxes(b, rows);
    }
  };
  problem().ranks.all_or_none([&] { for_each_piece({0, points.size()}, 128, sweep_piece); });

  result = 0;
  of_displacement->add_forces(result.begin());
  if (!of_pressure)
    return;
  double *of_sites = result.begin() + numbering.n_displacements();
  of_pressure->add_forces(of_sites);
  for (Index site = numbering.pressures().owned().begin; site < numbering.pressures().owned().end; ++site)
    *of_sites++ *= numbering.scale(site);
}

template <int dim>
SolidPoint<dim> SolidEquations<dim>::point_of(const SolidState &state, const Index b,
                                              const unsigned int q) const
{
  const typename PointBatches<dim>::Batch &batch = points[b];
  const std::vector<double> &rises = state.loading[Loading::rises];
  SolidPoint<dim> point{points.points(batch)[q], rises.empty() ? 0 : rises[batch.start + q]};
  const double *channel = &state.channels[batch.start * n_channels() + q];
  for (const unsigned int k : law_channels)
  {
    (k == SolidResponse::pressure ? point.pressure : point.gradient[k / 3][k % 3]) = *channel;
    channel += batch.length;
  }
  return point;
}

template <int dim>
std::span<const SolidResponse> SolidEquations<dim>::respond(const SolidState &from, const SolidState &to,
                                                            const Index b) const
{
  thread_local std::vector<SolidPoint<dim>> given;
  thread_local std::vector<SolidResponse> responses;
  const unsigned int size = points[b].size;
  given.clear();
  responses.resize(size);
  for (unsigned int q = 0; q < size; ++q)
    given.emplace_back(point_of(to, b, q)).before =
        from.histories.empty() ? nullptr : &from.histories[std::size_t(b) * size + q];
  forms()[problem().material_section(points[b].cell)]->evaluate(given, responses);
  return responses;
}

template <int dim>
typename SolidEquations<dim>::PathSums
SolidEquations<dim>::evaluate_cell(const SolidState &from, SolidState &to, const Index b, double *rows,
                                   PointTangents *tangents) const
{
  const typename PointBatches<dim>::Batch &batch = points[b];
  const std::span<const SolidResponse> responses = respond(from, to, b);
  const auto write_row = [&](double *row, const auto &entry)
  {
    for (unsigned int q = 0; q < batch.size; ++q)
      row[q] = points.weight(batch, q) * entry(responses[q]);
    std::fill(row + batch.size, row + batch.length, 0.);
  };
  for (unsigned int k = 0; k < n_channels(); ++k)
    write_row(rows + k * batch.length,
              [row = law_channels[k]](const SolidResponse &response) { return response.flux[row]; });

  if (tangents != nullptr)
  {
    double *entries = tangents->cells.data() + batch.start * n_entries();
    for (unsigned int k = 0; k < n_channels(); ++k)
      for (unsigned int l = 0; l <= k; ++l, entries += batch.length)
        write_row(entries, [row = law_channels[k], column = law_channels[l]](const SolidResponse &response)
                  { return response.tangent[row][column]; });

    // A material without a pressure keeps it at zero.
    if (of_pressure && !forms()[problem().material_section(batch.cell)]->is_mixed())
      write_row(entries - batch.length,
                [](const SolidResponse &response) { return -1 / std::abs(response.tangent[1][1]); });
  }

  PathSums sums;
  for (unsigned int q = 0; q < batch.size && !to.histories.empty(); ++q)
  {
    History &history = to.histories[std::size_t(b) * batch.size + q] = responses[q].history;
    history.stress = dealii::symmetrize(responses[q].stress());
    sums.error += points.weight(batch, q) * responses[q].path_error * responses[q].path_error;
    sums.stress += points.weight(batch, q) * std::pow(dealii::deviator(history.stress).norm(), 2);
  }
  return sums;
}

/** The traction -p cof F N is the dead one, less p times the change of the area. */
template <int dim>
void SolidEquations<dim>::evaluate_face(const SolidState &to, const Index b, double *rows,
                                        PointTangents *tangents) const
{
  const typename PointBatches<dim>::Batch &batch = points[b];
  const std::span<const SolidResponse> of_sheet =
      laws().is_plane_stress ? respond(to, to, b) : std::span<const SolidResponse>();
  std::fill_n(rows, dim * batch.length, 0.);
  for (unsigned int q = 0; q < batch.size; ++q)
  {
    const std::size_t place = batch.start - points.cell_length() + q;
    const double force = points.weight(batch, q) * to.loading[Loading::pressures][place];
    const Tensor<1, 3> normal = in_three_dimensions(points.normal(batch, q));
    Tensor<2, 3> gradient = point_of(to, b, q).gradient;
    if (!of_sheet.empty())
      gradient[2][2] = of_sheet[q].thinning;
    const Tensor<1, 3> change = change_of_area(gradient, normal);
    for (unsigned int c = 0; c < dim; ++c)
      rows[c * batch.length + q] = force * change[c];

    // It is quadratic, so a central difference of any size is exact.
    for (unsigned int k = 0; k < n_strains() && tangents != nullptr; ++k)
    {
      Tensor<2, 3> step;
      step[law_channels[k] / 3][law_channels[k] % 3] = 1;
      if (!of_sheet.empty())
        step[2][2] = of_sheet[q].thinning_slopes[law_channels[k]];
      const Tensor<1, 3> slope =
          (change_of_area(gradient + step, normal) - change_of_area(gradient - step, normal)) / 2;
      for (unsigned int c = 0; c < dim; ++c)
        tangents->faces[(place * dim + c) * n_strains() + k] = force * slope[c];
    }
  }
}

template <int dim>
void SolidEquations<dim>::evaluate(const SolidState &from, SolidState &to, PointTangents *tangents,
                                   const bool with_fits)
{
  to.channels.resize(from.channels.size());
  to.histories.resize(from.histories.size());
  if (tangents != nullptr)
  {
    tangents->cells.reserve(points.cell_length() * n_entries());
    tangents->faces.resize((points.total_length() - points.cell_length()) * dim * n_strains());
  }

  // The first cell that is out of its law's range is the same for any number of threads.
  std::vector<PathSums> sums(to.histories.empty() ? 0 : points.size());
  std::mutex mutex;
  std::pair<Index, std::string> fault(no_index, "");
  const auto work = [&](const Index b, double *rows)
  {
    const std::size_t first = points[b].start * n_channels();
    std::transform(rows, rows + n_channels() * points[b].length, &from.channels[first], &to.channels[first],
                   std::plus());
    try
    {
      if (points.is_face(b))
        evaluate_face(to, b, rows, tangents);
      else if (const PathSums own = evaluate_cell(from, to, b, rows, tangents); !sums.empty())
        sums[b] = own;
    }
    catch (const OutOfRange &error)
    {
      const std::scoped_lock lock(mutex);
      fault = std::min(fault, {b, error.what()});
    }
  };
  sweep(NodalVector(to.values) -= from.values, with_fits, to.forces = from.forces, work);

  const Ranks &ranks = problem().ranks;
  try
  {
    ranks.all_or_none(
        [&]
        {
          if (fault.first != no_index)
            throw SolveError(fault.second);
        });
  }
  catch (const SolveError &error)
  {
    throw OutOfRange(error.what());
  }
  std::array<double, 2> total{};
  for (const PathSums &own : sums)
    total = {total[0] + own.error, total[1] + own.stress};
  ranks.sum(total);
  to.path_error = total[0] > 0 ? std::sqrt(total[0] / total[1]) : 0;
}

template <int dim>
void SolidEquations<dim>::vmult(const PointTangents &tangents, NodalVector &result, const NodalVector &x,
                                const bool with_fits)
{
  const auto work = [&](const Index b, double *rows)
  {
    const typename PointBatches<dim>::Batch &batch = points[b];
    if (!points.is_face(b))
      return point_kernel::apply_symmetric(n_channels(), batch.length,
                                           tangents.cells.data() + batch.start * n_entries(), rows);
    const double *slope = &tangents.faces[(batch.start - points.cell_length()) * dim * n_strains()];
    for (unsigned int q = 0; q < batch.length; ++q)
    {
      Tensor<1, dim> source;
      for (unsigned int c = 0; c < dim; ++c)
        for (unsigned int k = 0; k < n_strains(); ++k)
          source[c] += *slope++ * rows[k * batch.length + q];
      for (unsigned int c = 0; c < dim; ++c)
        rows[c * batch.length + q] = source[c];
    }
  };
  sweep(x, with_fits, result, work);
}

template <int dim>
std::vector<double> SolidEquations<dim>::cell_works(const PointTangents &tangents, const NodalVector &x)
{
  const std::size_t length = dense::padded(points.cell_rule().size()), size = n_channels() * length;
  std::vector<double> of_elements(points.cells().size() * size + length), rows(size + length),
      works(problem().mesh->n_cells());
  read(x, false);
  for (Index b = 0; b < points.cells().size(); ++b)
    evaluate_channels(b, &of_elements[b * size]);
  read(x, true);
  for (Index b = 0; b < points.cells().size(); ++b)
  {
    evaluate_channels(b, rows.data());
    dense::add_multiple(size, -1, &of_elements[b * size], rows.data());
    point_kernel::apply_symmetric(n_channels(), length, tangents.cells.data() + points[b].start * n_entries(),
                                  rows.data());
    for (std::size_t k = 0; k < size; ++k)
      works[points[b].cell] += (k < n_strains() * length ? 1 : -1) * rows[k] * of_elements[b * size + k];
  }
  problem().ranks.sum(works);
  return works;
}

template <int dim>
void SolidEquations<dim>::follow_dropped_fits()
{
  for (Index site = 0; site < numbering.nodes().sites()->size() && of_pressure; ++site)
    if (fits->has_dropped(site))
      numbering.pressure_fits().drop(site);
}

template <int dim>
SolidState SolidEquations<dim>::without_pressure(SolidState state) const
{
  for (Index b = 0; b < points.size() && of_pressure; ++b)
    std::fill_n(&state.channels[points[b].start * n_channels() + n_strains() * points[b].length],
                points[b].length, 0.);
  return state;
}

template class SolidEquations<2>;
template class SolidEquations<3>;
} // namespace dmlpg::internal
