#include "physics/equations/equations.h"

namespace dmlpg::internal
{
namespace
{
/** Some entries of a law, in each material. */
template <int dim>
class PartsByCell
{
public:
  PartsByCell(const PointwiseLaw<dim> &law, const std::vector<LawEntry> &wanted, const Problem<dim> &problem,
              const std::vector<Entity> &faces)
  {
    for (unsigned int m = 0; m < problem.materials.size(); ++m)
      parts.push_back(law.part(m, wanted));
    for (const Entity &face : faces)
      materials[face.cell] = problem.cell_materials[face.cell];
  }

  bool is_empty() const
  {
    return std::ranges::all_of(parts, [](const LawPart<dim> &part) { return part.entries.empty(); });
  }

  /** Calls `use(unknown, channel, value)` with the row of each entry. */
  template <typename Use>
  void evaluate(const LawState<dim> &state, const Index cell, const Point<dim> &x,
                const Tensor<1, dim> &normal, const Use &use) const
  {
    const LawPart<dim> &part = parts[materials.at(cell)];
    for (const double *value = state.evaluate(part, cell, {&x, 1}, normal);
         const LawEntry &entry : part.entries)
      use(entry.row / (dim + 1), entry.row % (dim + 1), *value++);
  }

private:
  std::vector<LawPart<dim>> parts;
  std::map<Index, unsigned int> materials; // By cell.
};

template <int dim>
typename BoundaryPart<dim>::Load inflow_load(const Equations<dim> &equations,
                                             const typename Equations<dim>::Inflow &inflow,
                                             const typename Equations<dim>::Block &block,
                                             const BoundaryPart<dim> &part, const LawState<dim> &state)
{
  std::vector<LawEntry> of_exact = row_entries<dim>(block.unknowns, {0, dim}, LawEntry::term);
  std::erase_if(of_exact, [&](const LawEntry &entry) { return !inflow.is_exact[entry.row / (dim + 1)]; });
  const PartsByCell<dim> fluxes(*equations.law, of_exact, *block.problem, part.entities);
  const PartsByCell<dim> offsets(*inflow.law,
                                 row_entries<dim>(block.unknowns, {dim, dim + 1}, LawEntry::offset),
                                 *block.problem, part.entities);
  if (fluxes.is_empty() && offsets.is_empty())
    return {};

  return
      [fluxes, offsets, state, exact = state_of_formulas<dim>(equations.exact), first = block.unknowns.begin,
       is_meant = part.is_meant](const Point<dim> &x, const Tensor<1, dim> &normal, const Index cell)
  {
    Tensor<1, dim> load;
    const auto add = [&](const unsigned int c, const unsigned int i, const double value)
    { load[c - first] += (i < dim ? normal[i] : 1) * value; };
    if (is_meant && !is_meant(x, normal, cell))
      return load;
    fluxes.evaluate(exact, cell, x, normal, add);
    offsets.evaluate(state, cell, x, normal, add);
    return load;
  };
}
} // namespace

template <int dim>
std::vector<BoundaryPart<dim>> linearized_boundaries(const Equations<dim> &equations,
                                                     const typename Equations<dim>::Block &rows,
                                                     const IndexRange columns, const LawState<dim> &state)
{
  std::vector<BoundaryPart<dim>> parts = rows.problem->boundaries;
  const bool is_diagonal = rows.unknowns.begin == columns.begin;
  for (std::size_t b = 0; b < equations.inflows.size(); ++b)
  {
    BoundaryPart<dim> &part = parts[b];
    const bool keeps_own = is_diagonal && equations.inflows[b].adds_to_own;
    if (!keeps_own || part.exchange)
      part.film = nullptr;
    const typename BoundaryPart<dim>::Load own = keeps_own ? part.load : nullptr;
    const typename BoundaryPart<dim>::Load inflow =
        is_diagonal ? inflow_load(equations, equations.inflows[b], rows, part, state) : nullptr;
    part.load = own ? own : inflow;
    if (own && inflow)
      part.load = [own, inflow](const Point<dim> &x, const Tensor<1, dim> &normal, const Index cell)
      { return own(x, normal, cell) + inflow(x, normal, cell); };

    const PartsByCell<dim> slopes(*equations.inflows[b].law, tangent_entries<dim>(rows.unknowns, columns),
                                  *rows.problem, part.entities);
    Assert(slopes.is_empty() || columns.size() == 1,
           dealii::ExcMessage("A film is the same for all components."));
    if (!slopes.is_empty())
      part.film = [slopes, state](const Point<dim> &x, const Tensor<1, dim> &normal, const Index cell)
      {
        double film = 0;
        slopes.evaluate(state, cell, x, normal,
                        [&](unsigned int, unsigned int, const double slope) { film = -slope; });
        return film;
      };
  }
  return parts;
}

template <int dim>
GradientTangent<dim>::GradientTangent(const PointwiseLaw<dim> &law, const unsigned int material,
                                      const IndexRange unknowns)
    : first(unknowns.begin)
{
  AssertIndexRange(unknowns.size(), dim + 1);
  std::vector<LawEntry> entries = tangent_entries<dim>(unknowns, unknowns);
  std::erase_if(entries, [](const LawEntry &entry)
                { return entry.row % (dim + 1) == dim || entry.column % (dim + 1) == dim; });
  part = law.part(material, entries);
}

template <int dim>
Tensor<4, dim> GradientTangent<dim>::at(const LawState<dim> &state, const Index cell,
                                        const Point<dim> &x) const
{
  Tensor<4, dim> tangent;
  for (const double *value = state.evaluate(part, cell, {&x, 1}); const auto [row, column] : part.entries)
    tangent[row / (dim + 1) - first][row % (dim + 1)][column / (dim + 1) - first][column % (dim + 1)] =
        *value++;
  return tangent;
}

template std::vector<BoundaryPart<2>> linearized_boundaries(const Equations<2> &, const Equations<2>::Block &,
                                                            IndexRange, const LawState<2> &);
template std::vector<BoundaryPart<3>> linearized_boundaries(const Equations<3> &, const Equations<3>::Block &,
                                                            IndexRange, const LawState<3> &);
template class GradientTangent<2>;
template class GradientTangent<3>;
} // namespace dmlpg::internal
