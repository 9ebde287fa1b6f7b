#pragma once

#include "discretization/field.h"
#include "discretization/method_choice.h"
#include "library/user_mesh.h"

#include <dmlpg/forms/nonlinear_form.h>

namespace dmlpg::internal
{
/** What the setters of a System have been given. */
template <int dim>
struct UserPhysics
{
  using Density = std::shared_ptr<const std::function<double(const Point<dim> &)>>;

  std::shared_ptr<const Material<dim>> default_material;
  std::map<long, std::shared_ptr<const Material<dim>>> materials; // By material id.
  Density default_density;
  std::map<long, Density> densities;
  std::function<Tensor<1, dim>(const Point<dim> &)> source, gravity;
  std::shared_ptr<const Field<dim>> temperature; // On the same cells.
  double reference_temperature = 0;
  std::vector<BoundaryPart<dim>> boundaries;
  std::shared_ptr<const NonlinearForm<dim>> form;

  bool needs_density = false;
  bool is_at_rest = false; // Nothing static is wanted, so the body may be free.
  EigenRequests wanted;
  std::function<double(const Point<dim> &)> specific_heat;
  bool stores = false; // As in Problem.
};

/** The method of a System, from the keys of a `Method` section. It must suit the nodes of the DoFHandler. */
template <int dim>
MethodChoice<dim> read_user_method(const UserMesh<dim> &user, const std::map<std::string, std::string> &keys,
                                   bool has_inertia = false);

/** A boundary with nothing prescribed yet. Throws an InputError if no face has the id. */
template <int dim>
BoundaryPart<dim> boundary_with_id(const Mesh<dim> &mesh, long id);

/** A problem with its mesh and its model, and nothing else yet. */
template <int dim>
Problem<dim> bare_problem(const UserMesh<dim> &user);

/** Makes the constraints the problem's supports. */
template <int dim>
void take_constraints(const UserMesh<dim> &user, Problem<dim> &problem);

/** The constraints take the place of its supports. Throws an InputError if it is not well posed. */
template <int dim>
Problem<dim> make_user_problem(const UserMesh<dim> &user, const UserPhysics<dim> &physics);

} // namespace dmlpg::internal
