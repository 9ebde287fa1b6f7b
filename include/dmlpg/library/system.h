#pragma once

#include <dmlpg/base/error.h>
#include <dmlpg/library/dynamics.h>
#include <dmlpg/library/materials.h>
#include <dmlpg/library/solution_field.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

#include <map>
#include <string>

namespace dmlpg
{
template <int dim>
class NonlinearForm;

/** Keys and values of a `Method` section, such as {{"Subdomain", "ball"}, {"Degree", "3"}}. */
using MethodKeys = std::map<std::string, std::string>;

/** What a 2D mesh stands for. In a ring, x is the radius and y the axis, and totals are over the whole ring.
 */
enum class Coordinates
{
  cartesian,
  axisymmetric
};

/**
 * The equations of DMLPG for -div F = b (see Material) on a deal.II mesh, or with {{"Type", "fem"}} those of
 * finite elements. The unknowns are those of a DoFHandler with FE_Q or FE_SimplexP for a scalar, or `dim`
 * copies of it for a displacement. For DMLPG the element's degree is the test degree: 2 is best, and 1 works.
 *
 * A constrained unknown stays in the system, with its constraint as its equation. A solution therefore has
 * all its values, and needs no AffineConstraints::distribute(). At a hanging node the equation
 * interpolates u - p, with p the fitted polynomial; distribute() would interpolate u, which is less accurate.
 *
 * The triangulation is a serial one, or a parallel::shared one on any communicator without artificial cells.
 * Then all ranks make the same calls. Bad input throws an InputError, and a failed solve a SolveError.
 */
template <int dim>
class System
{
public:
  using Vector = dealii::TrilinosWrappers::MPI::Vector;

  /** For each axis i, a vector on the DoFHandler with column i of a tensor. */
  using NodalTensor = std::array<dealii::Vector<double>, dim>;

  struct Reaction
  {
    Tensor<1, dim> force;
    Tensor<1, 3> moment; // About the boundary's centroid. In 2D it points along z, and a ring has none.
  };

  class Preconditioner
  {
  public:
    virtual ~Preconditioner() = default;
    virtual void vmult(Vector &result, const Vector &residual) const = 0;
  };

  /**
   * Copies all that it needs. The cells follow the mapping or, with none, the triangulation's manifolds. On
   * the axis of an axisymmetric solid, the constraints must hold the radial displacement at zero.
   */
  System(const dealii::DoFHandler<dim> &dof_handler, const dealii::AffineConstraints<double> &constraints,
         const MethodKeys &method = {}, const dealii::Mapping<dim> *mapping = nullptr,
         Coordinates coordinates = Coordinates::cartesian);
  System(System &&) noexcept;
  System &operator=(System &&) noexcept;
  ~System();

  /** For all cells whose material id has no material of its own. */
  void set_material(std::shared_ptr<const Material<dim>> material);
  void set_material(dealii::types::material_id id, std::shared_ptr<const Material<dim>> material);

  /**
   * Equations of your own, in place of materials, sources and densities. The form has an unknown for each
   * component of the element. add_load() and add_pressure() give their inflows. solve() then runs Newton's
   * method, from the given solution if that has its size already. The flux of field() is the gradient. There
   * is no matrix, and neither modes nor films.
   */
  void set_form(std::shared_ptr<const NonlinearForm<dim>> form);

  /** b: the body force or the heat source. */
  void set_source(const FunctionHandle<dim> &source);

  /** For all cells whose material id has no density of its own. */
  void set_density(const FunctionHandle<dim> &density);
  void set_density(dealii::types::material_id id, const FunctionHandle<dim> &density);

  /** For a scalar in time, whose capacity is this times the density. */
  void set_specific_heat(const FunctionHandle<dim> &specific_heat);

  /** An acceleration. Times the density, it adds to the source. */
  void set_gravity(const FunctionHandle<dim> &gravity);

  /** Heats the solids to the solution of a scalar System on the same triangulation. */
  void set_temperature(const SolutionField<dim> &temperature, double stress_free_temperature = 0);

  /** A total force, at the boundary's centroid or at a point. In 2D it is per unit thickness. */
  void add_force(dealii::types::boundary_id id, const Tensor<1, dim> &force,
                 const std::optional<Point<dim>> &point = std::nullopt);

  /** A total moment, spread as a linear traction without a net force. In 2D it points along z. */
  void add_moment(dealii::types::boundary_id id, const Tensor<1, 3> &moment);

  /** F n: the traction, or the heat flux that enters. Loads on one boundary add up. */
  void add_load(dealii::types::boundary_id id, const FunctionHandle<dim> &load);

  /** F n = -pressure n. */
  void add_pressure(dealii::types::boundary_id id, const FunctionHandle<dim> &pressure);

  /** F n = coefficient (ambient - u): convection, or an elastic foundation. */
  void add_film(dealii::types::boundary_id id, const FunctionHandle<dim> &coefficient,
                const FunctionHandle<dim> &ambient);

  /** Call it after the setters and before all that follows. Refuses a body that can move freely. */
  void assemble();

  /** The product with the system's matrix, for a solver of your own. */
  void vmult(Vector &result, const Vector &x) const;

  /** For DMLPG it is not symmetric. With test degree 2 there is only vmult(), and this throws. */
  const dealii::TrilinosWrappers::SparseMatrix &matrix() const;
  const Vector &right_hand_side() const;

  /** For GMRES: the factorized matrix of the elements, or on cubes and balls matrix() itself factorized. */
  const Preconditioner &preconditioner() const;

  /**
   * Resizes the solution, and returns the number of iterations. The tolerance is relative. It takes the
   * solvers of the program `dmlpg`.
   */
  unsigned int solve(Vector &solution, double tolerance = 1e-10) const;
  unsigned int solve(dealii::Vector<double> &solution, double tolerance = 1e-10) const;

  /**
   * After solve(): what the constraints on these faces exert on the body, or the heat that enters there.
   */
  Reaction reaction(dealii::types::boundary_id id) const;

  /** These two need densities, and no assemble(). The body may be free. */
  double mass() const;

  /** Loads play no part. */
  Modes modes(unsigned int count) const;

  /** These three need no assemble() either, but a body that is held. The loads stiffen or soften it in the
   * first two, and swing in the last. */
  Modes prestressed_modes(unsigned int count) const;
  BucklingModes buckling(unsigned int count) const;
  std::vector<HarmonicResponse> harmonic(const std::vector<double> &frequencies,
                                         double damping_ratio = 0) const;

  /**
   * Solves in time, in place of assemble() and solve(), and calls `observe` after each step. There and
   * afterwards, field() and reaction() are those of the latest step. With inertia, DMLPG takes the weak form
   * dmlpg6.
   */
  void evolve(const TimeSettings<dim> &settings, const std::function<void(const TimeStep &)> &observe);

  /** For probes, errors, estimates and DataOut. */
  SolutionField<dim> field(const dealii::Vector<double> &solution) const;

  /** ∂u/∂x_i and F e_i at the nodes, from the fitted polynomials. Where materials meet, their mean. */
  NodalTensor gradient(const dealii::Vector<double> &solution) const;
  NodalTensor flux(const dealii::Vector<double> &solution) const;

  /** Why the solution may be inaccurate, with the cures. They also go to standard error as they arise. */
  const std::vector<std::string> &warnings() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace dmlpg
