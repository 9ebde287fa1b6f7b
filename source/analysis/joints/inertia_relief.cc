#include "analysis/joints/inertia_relief.h"

#include "mesh/cell_points.h"
#include "physics/supports.h"

namespace dmlpg::internal
{
template <int dim>
std::vector<NodalVector> nodal_motions(const FreeMotions<dim> &motions, const NodalSpace<dim> &space)
{
  const Partition &partition = space.partition();
  std::vector<NodalVector> vectors(motions.size(), partition.vector());
  for (Index node = partition.owned().begin; node < partition.owned().end && motions.size() > 0; ++node)
    for (std::size_t m = 0; const Tensor<1, dim> &value :
                            motions.at(space.layout()->place(node).cell, space.layout()->node(node)))
      std::copy_n(&value[0], dim, vectors[m++].begin() + partition.offset(node));
  return vectors;
}

template <int dim>
InertiaRelief<dim>::InertiaRelief(const NodalSpace<dim> &space, const Operator &mass)
    : space(space),
      motions(nodal_motions(*space.problem().relieved_motions, space)),
      masses(motions.size()),
      body{"Inertia relief"}
{
  for (std::size_t j = 0; j < motions.size(); ++j)
  {
    momenta.push_back(mass * motions[j]);
    for (std::size_t i = 0; i < motions.size(); ++i)
      masses(i, j) = motions[i] * momenta[j];
  }

  const Problem<dim> &problem = space.problem();
  CellPoints<dim> points(*problem.mesh, reference_rule<dim>(problem.mesh->is_simplex(), 3));
  double total = 0;
  for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
  {
    points.reinit(cell);
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      const double weight = points.JxW(q) * problem.densities[problem.cell_materials[cell]](points.point(q));
      body.size += points.JxW(q);
      body.centroid += weight * points.point(q);
      total += weight;
    }
  }
  body.centroid /= total;
}

template <int dim>
NodalVector InertiaRelief<dim>::project(const std::vector<NodalVector> &tests, const NodalVector &given,
                                        const std::vector<NodalVector> &vectors) const
{
  Gram::Vector works(tests.size());
  std::ranges::transform(tests, works.begin(), [&](const NodalVector &test) { return test * given; });
  NodalVector sum = space.partition().vector();
  for (std::size_t k = 0; const double amount : masses.solve(works, 1e-15))
    sum.add(amount, vectors[k++]);
  return sum;
}

template <int dim>
Resultant<dim> InertiaRelief<dim>::balance(NodalVector &loads) const
{
  const NodalVector inertia = project(motions, loads, momenta);
  loads -= inertia;

  const Partition &partition = space.partition();
  Resultant<dim> sum = body;
  for (Index node = partition.owned().begin; node < partition.owned().end; ++node)
  {
    Tensor<1, dim> force;
    std::copy_n(inertia.begin() + partition.offset(node), dim, &force[0]);
    sum.force -= force;
    sum.moment -= cross<dim>(space.layout()->node(node) - body.centroid, force);
  }
  partition.ranks().sum(std::span(&sum.force[0], dim));
  partition.ranks().sum(std::span(&sum.moment[0], 3));
  return sum;
}

template <int dim>
void InertiaRelief<dim>::centre(NodalVector &values) const
{
  values -= project(momenta, values, motions);
}

template std::vector<NodalVector> nodal_motions(const FreeMotions<2> &, const NodalSpace<2> &);
template std::vector<NodalVector> nodal_motions(const FreeMotions<3> &, const NodalSpace<3> &);
template class InertiaRelief<2>;
template class InertiaRelief<3>;
} // namespace dmlpg::internal
