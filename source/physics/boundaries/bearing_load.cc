#include "physics/boundaries/bearing_load.h"

#include "base/log.h"
#include "physics/data/rough_data.h"
#include <deal.II/base/symmetric_tensor.h>
#include <fmt/format.h>

namespace dmlpg::internal
{
template <int dim>
std::function<Tensor<1, dim>(const Point<dim> &, const Tensor<1, dim> &)>
bearing_load(const BoundarySection<dim> &section, const BoundaryPart<dim> &part, const Problem<dim> &problem)
{
  const std::string key = "Bearing force";
  section.require_normal(key);
  if (problem.mesh->is_axisymmetric())
    section.fail(key, "a \"Bearing force\" is not axisymmetric. Take a \"Pressure\", or solve in 3D.");
  Tensor<1, dim> force;
  for (unsigned int c = 0; const std::string &text : section.components(key, dim))
    force[c++] = section.formula(key, text, Section::Variables::none).value(Point<dim>()) / problem.thickness;
  if (force.norm() == 0)
    return [](const Point<dim> &, const Tensor<1, dim> &) { return Tensor<1, dim>(); };

  const Tensor<1, dim> direction = force / force.norm();
  const auto shape = [direction](const Tensor<1, dim> &normal)
  { return -std::max(0., -(normal * direction)) * normal; };
  Tensor<1, dim> resultant;
  dealii::SymmetricTensor<2, dim> normals; // ∫ n ⊗ n, which has nothing along the axis of a bore.
  EntityPoints<dim> plain(*problem.mesh, 9);
  for (const Entity &face : part.entities)
    with_points(*problem.mesh, part, face, plain,
                [&](const auto &points)
                {
                  for (unsigned int q = 0; q < points.size(); ++q)
                    if (!part.is_meant || part.is_meant(points.point(q), points.normal(q), face.cell))
                    {
                      resultant += points.JxW(q) * shape(points.normal(q));
                      normals += points.JxW(q) * dealii::symmetrize(dealii::outer_product(points.normal(q),
                                                                                          points.normal(q)));
                    }
                });

  constexpr double least_share = 1e-3, largest_sine = 0.01;
  const auto [least, axis] =
      dealii::eigenvectors(normals, dealii::SymmetricTensorEigenvectorMethod::jacobi).back();
  if (least < least_share * dealii::trace(normals) && std::abs(axis * direction) > least_share)
    section.fail(key, fmt::format("the faces of \"{}\" cannot press along {}. Give that part of the "
                                  "\"Bearing force\" as a \"Force\".",
                                  part.name, describe<dim>(axis)));
  if (resultant * direction < least_share * dealii::trace(normals))
    section.fail(key, fmt::format("no face of \"{}\" stands against its \"Bearing force\". Select the side "
                                  "of the bore that it presses on.",
                                  part.name));

  const double pressure = force.norm() / (resultant * direction);
  if (const Tensor<1, dim> across = pressure * resultant - force; across.norm() > largest_sine * force.norm())
    log::notice(fmt::format("the faces of \"{}\" are not symmetric about its Bearing force, so the pressure "
                            "also pushes by {}. That is right for half of a bore on a plane of symmetry.",
                            part.name, describe<dim>(problem.thickness * across)));
  return [pressure, shape](const Point<dim> &, const Tensor<1, dim> &normal)
  { return pressure * shape(normal); };
}

template std::function<Tensor<1, 2>(const Point<2> &, const Tensor<1, 2> &)>
bearing_load(const BoundarySection<2> &, const BoundaryPart<2> &, const Problem<2> &);
template std::function<Tensor<1, 3>(const Point<3> &, const Tensor<1, 3> &)>
bearing_load(const BoundarySection<3> &, const BoundaryPart<3> &, const Problem<3> &);
} // namespace dmlpg::internal
