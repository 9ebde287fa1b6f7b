#include "forms/forms.h"
#include "physics/solid.h"

namespace dmlpg::internal
{
namespace
{
/** Isotropic elasticity has 21 entries that are not zero, out of 81. */
template <int dim>
void append_entries(const Tensor<4, dim> &tangent, const unsigned int n_components,
                    std::vector<FormTerm> &terms)
{
  for (unsigned int c = 0; c < n_components; ++c)
    for (unsigned int d = 0; d < n_components; ++d)
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < dim; ++j)
          if (tangent[c][i][d][j] != 0)
            terms.push_back({c, i, d, j, tangent[c][i][d][j]});
}

/** With the hoop strain e = u_r / r, the energy is (ε + contraction e) : A : (ε + contraction e) + modulus
 * e². */
template <int dim>
void append_hoop_terms(const Material<dim> &material, const Point<dim> &x, std::vector<FormTerm> &terms)
{
  const ThirdAxis<dim> third = as_solid(material).third_axis(x);
  const Tensor<2, dim> coupling = apply_tangent(material.tangent(x), third.contraction);
  const double r = x[0];
  for (unsigned int c = 0; c < dim; ++c)
    for (unsigned int i = 0; i < dim; ++i)
      if (coupling[c][i] != 0)
        terms.insert(terms.end(), {{c, i, 0, dim, coupling[c][i] / r}, {0, dim, c, i, coupling[c][i] / r}});
  terms.push_back(
      {0, dim, 0, dim, (dealii::scalar_product(coupling, third.contraction) + third.modulus) / (r * r)});
}

template <int dim>
class Equilibrium final : public Form<dim>
{
public:
  explicit Equilibrium(const Problem<dim> &problem)
      : problem(problem), uniform_terms(problem.materials.size())
  {
    for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
      if (std::vector<FormTerm> &terms = uniform_terms[problem.cell_materials[cell]];
          terms.empty() && problem.material(cell).is_uniform())
        append_entries(problem.material(cell).tangent(problem.mesh->node(problem.mesh->cell_nodes(cell)[0])),
                       problem.n_components(), terms);
  }

  void tangent(const FormPoints<dim> &points, const ArrayView<std::vector<FormTerm>> &terms) const override
  {
    const Material<dim> &material = problem.material(points.cell);
    for (unsigned int q = 0; q < points.positions.size(); ++q)
    {
      terms[q] = uniform_terms[problem.cell_materials[points.cell]];
      if (terms[q].empty())
        append_entries(material.tangent(points.positions[q]), problem.n_components(), terms[q]);
      if (is_ring)
        append_hoop_terms(material, points.positions[q], terms[q]);
    }
  }

  void initial_flux(const FormPoints<dim> &points, const ArrayView<Tensor<2, dim>> &fluxes) const override
  {
    for (unsigned int q = 0; q < points.positions.size(); ++q)
      fluxes[q] = problem.material(points.cell).initial_flux(points.positions[q]);
  }

  void source(const FormPoints<dim> &points, const ArrayView<Tensor<1, dim>> &sources) const override
  {
    const Material<dim> &material = problem.material(points.cell);
    for (unsigned int q = 0; const Point<dim> &x : points.positions)
    {
      sources[q] = problem.body_load(problem.cell_materials[points.cell], x);
      // A hoop stress that is there without strain pulls towards the axis.
      if (is_ring && material.has_initial_flux())
        sources[q][0] -= as_solid(material).out_of_plane_stress(x, material.initial_flux(x)) / x[0];
      ++q;
    }
  }

  bool has_initial_flux(const unsigned int cell) const override
  {
    return problem.material(cell).has_initial_flux();
  }

  bool has_source(const unsigned int cell) const override
  {
    return problem.has_body_load(problem.cell_materials[cell]) || (is_ring && has_initial_flux(cell));
  }

  bool has_values() const override { return is_ring; }

  bool is_uniform(const unsigned int cell) const override
  {
    return !is_ring && !uniform_terms[problem.cell_materials[cell]].empty();
  }

  const std::vector<BoundaryPart<dim>> *boundaries() const override { return &problem.boundaries; }

private:
  const Problem<dim> &problem;
  bool is_ring = problem.has_hoop_strain();
  std::vector<std::vector<FormTerm>> uniform_terms; // For each material; none if it is graded.
};
} // namespace

template <int dim>
std::unique_ptr<const Form<dim>> make_equilibrium(const Problem<dim> &problem)
{
  return std::make_unique<Equilibrium<dim>>(problem);
}

template std::unique_ptr<const Form<2>> make_equilibrium(const Problem<2> &);
template std::unique_ptr<const Form<3>> make_equilibrium(const Problem<3> &);
} // namespace dmlpg::internal
