#include "physics/equations/definite.h"

#include "physics/boundaries/entity_shape.h"
#include "physics/boundaries/free_motion.h"
#include "physics/equations/model.h"

namespace dmlpg::internal
{
namespace
{
/** What the energy ∇u : A : ∇u is. */
enum class Energy : std::uint8_t
{
  indefinite,
  positive,
  positive_but_for_rotations
};

/** By Gauss's elimination of the symmetric part. */
template <int dim>
bool is_positive_definite(const Tensor<4, dim> &tangent, const unsigned int n_components)
{
  const unsigned int n = n_components * dim;
  std::array<std::array<double, dim * dim>, dim * dim> a{};
  std::array<double, dim * dim> diagonal{};
  for (unsigned int r = 0; r < n; ++r)
  {
    for (unsigned int k = 0; k < n; ++k)
      a[r][k] = tangent[r / dim][r % dim][k / dim][k % dim] + tangent[k / dim][k % dim][r / dim][r % dim];
    diagonal[r] = std::abs(a[r][r]);
  }
  for (unsigned int p = 0; p < n; ++p)
  {
    if (!(a[p][p] > 1e-10 * diagonal[p]))
      return false;
    for (unsigned int r = p + 1; r < n; ++r)
      for (unsigned int k = p + 1; k < n; ++k)
        a[r][k] -= a[r][p] / a[p][p] * a[p][k];
  }
  return true;
}

template <int dim>
Energy energy_of(Tensor<4, dim> tangent, const unsigned int n_components)
{
  if (is_positive_definite(tangent, n_components))
    return Energy::positive;
  const double size = tangent.norm();
  for (unsigned int i = 0; i < n_components; ++i)
    for (unsigned int j = 0; j < i; ++j)
    {
      Tensor<2, dim> rotation;
      rotation[i][j] = 1;
      rotation[j][i] = -1;
      if (apply_tangent(tangent, rotation).norm() > 1e-12 * size)
        return Energy::indefinite;
      tangent += size * dealii::outer_product(rotation, rotation);
    }
  return is_positive_definite(tangent, n_components) ? Energy::positive_but_for_rotations
                                                     : Energy::indefinite;
}

template <int dim>
bool is_symmetric_tangent(const Tensor<4, dim> &tangent)
{
  for (unsigned int r = 0; r < dim * dim; ++r)
    for (unsigned int k = 0; k < r; ++k)
      if (const double entry = tangent[r / dim][r % dim][k / dim][k % dim];
          std::abs(entry - tangent[k / dim][k % dim][r / dim][r % dim]) > 1e-13 * std::abs(entry))
        return false;
  return true;
}

/** The same at the centres of all cells, and whether A is symmetric there. */
template <int dim>
std::pair<Energy, bool> survey_energy(const Equations<dim> &equations, const IndexRange unknowns)
{
  const Problem<dim> &problem = equations.any_problem();
  std::vector<Expression> initial;
  std::ranges::transform(equations.unknowns, std::back_inserter(initial),
                         &Equations<dim>::Unknown::initial_value);
  const LawState<dim> state = state_of_formulas<dim>(initial);
  std::vector<GradientTangent<dim>> tangents;
  for (unsigned int m = 0; m < problem.materials.size(); ++m)
    tangents.emplace_back(*equations.law, m, unknowns);

  std::set<Energy> energies;
  bool is_symmetric = true;
  std::vector<bool> is_settled(tangents.size());
  for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
    if (const unsigned int m = problem.cell_materials[cell]; !is_settled[m])
    {
      const Tensor<4, dim> tangent = tangents[m].at(state, cell, vertex_mean(*problem.mesh, cell));
      energies.insert(energy_of(tangent, unknowns.size()));
      is_symmetric = is_symmetric && is_symmetric_tangent(tangent);
      is_settled[m] = tangents[m].is_uniform();
    }
  return {energies.size() == 1 ? *energies.begin() : Energy::indefinite, is_symmetric};
}

template <int dim>
bool is_held(Problem<dim> problem)
{
  try
  {
    refuse_free_motion(problem, {}, {});
    return true;
  }
  catch (const InputError &)
  {
    return false; // Other terms may hold it. If not, the solver finds out, and names the unknown.
  }
}

template <int dim>
bool has_terms_in_values(const Equations<dim> &equations)
{
  const IndexRange all{0, Index(equations.unknowns.size())};
  for (unsigned int m = 0; m < equations.any_problem().materials.size(); ++m)
    for (const auto [row, column] : equations.law->part(m, tangent_entries<dim>(all, all)).entries)
      if (row % (dim + 1) == dim || column % (dim + 1) == dim)
        return true;
  return false;
}

template <int dim>
bool has_negative_film(const Problem<dim> &problem)
{
  EntityPoints<dim> points(*problem.mesh, 5);
  for (const BoundaryPart<dim> &part : problem.boundaries)
    for (const Entity &face : part.film ? part.entities : std::vector<Entity>())
    {
      points.reinit(face);
      for (unsigned int q = 0; q < points.size(); ++q)
        if (part.film(points.point(q), points.normal(q), face.cell) < 0)
          return true;
    }
  return false;
}

/** A linear law whose flux depends on the gradient alone. */
template <int dim>
class PlainMaterial : public Material<dim>
{
public:
  PlainMaterial(const PointwiseLaw<dim> &law, const unsigned int material, const IndexRange unknowns)
      : slopes(law, material, unknowns),
        offsets(law.part(material, row_entries<dim>(unknowns, {0, dim}, LawEntry::offset)))
  {
  }

  Tensor<4, dim> tangent(const Point<dim> &x) const override { return slopes.at({}, no_index, x); }
  bool is_uniform() const override { return slopes.is_uniform(); }
  bool has_initial_flux() const override { return !offsets.entries.empty(); }

  Tensor<2, dim> initial_flux(const Point<dim> &x) const override
  {
    Tensor<2, dim> flux;
    for (const double *value = LawState<dim>().evaluate(offsets, no_index, {&x, 1});
         const LawEntry &entry : offsets.entries)
      flux[entry.row / (dim + 1)][entry.row % (dim + 1)] = *value++;
    return flux;
  }

private:
  GradientTangent<dim> slopes;
  LawPart<dim> offsets;
};

template <int dim>
Problem<dim> plain_problem(const Equations<dim> &equations)
{
  const typename Equations<dim>::Block &block = equations.blocks.front();
  Problem<dim> problem = *block.problem;
  problem.is_coupled = false;
  problem.boundaries = linearized_boundaries(equations, block, block.unknowns, {});
  problem.body_loads.resize(problem.materials.size());
  for (unsigned int m = 0; m < problem.materials.size(); ++m)
  {
    problem.materials[m] = std::make_shared<PlainMaterial<dim>>(*equations.law, m, block.unknowns);
    if (const LawPart<dim> part =
            equations.law->part(m, row_entries<dim>(block.unknowns, {dim, dim + 1}, LawEntry::offset));
        !part.entries.empty())
      problem.body_loads[m] = [part](const Point<dim> &x)
      {
        Tensor<1, dim> source;
        for (const double *value = LawState<dim>().evaluate(part, no_index, {&x, 1});
             const LawEntry &entry : part.entries)
          source[entry.row / (dim + 1)] = -*value++;
        return source;
      };
  }
  return problem;
}
} // namespace

template <int dim>
void find_definite_blocks(Equations<dim> &equations)
{
  for (typename Equations<dim>::Block &block : equations.blocks)
  {
    const auto [energy, is_symmetric] = survey_energy(equations, block.unknowns);
    const typename Equations<dim>::Unknown &first = equations.unknowns[block.unknowns.begin];
    if (energy == Energy::indefinite || first.is_lower || first.mean)
      continue;

    const auto model = std::make_shared<EquationsModel<dim>>();
    model->size = block.unknowns.size();
    model->words = block.problem->model->vocabulary();
    model->turns_freely = energy == Energy::positive_but_for_rotations;
    Problem<dim> problem = *block.problem;
    problem.model = model;
    block.problem = std::make_shared<const Problem<dim>>(problem);

    // Unknowns that do not turn as one body may differ in scale, which one norm of the energy would hide.
    if (equations.blocks.size() == 1 && (model->size == 1 || model->turns_freely) && is_symmetric &&
        equations.is_linear() && !has_terms_in_values(equations) && !problem.timeline)
      if (Problem<dim> plain = plain_problem(equations); !has_negative_film(plain) && is_held(plain))
      {
        block.problem = std::make_shared<const Problem<dim>>(std::move(plain));
        equations.is_plain = true;
      }
    block.is_definite = equations.is_plain || first.order > 0 || is_held(problem);
  }
}

template void find_definite_blocks(Equations<2> &);
template void find_definite_blocks(Equations<3> &);
} // namespace dmlpg::internal
