#pragma once

#include <dmlpg/base/forward.h>
#include <dmlpg/base/registry.h>
#include <dmlpg/forms/form.h>
#include <dmlpg/solver/operator.h>

#include <functional>

namespace dealii
{
template <typename Number>
class FullMatrix;
template <int dim, int spacedim, bool level_dof_access>
class DoFCellAccessor;
template <typename Accessor>
class TriaActiveIterator;
} // namespace dealii

namespace dmlpg
{
namespace internal
{
template <int dim>
class NodalSpace;
template <int dim>
class Field;
template <int dim>
struct Problem;
template <int dim>
struct Solution;
template <int dim>
struct StaticState;
struct FitState;
template <int dim>
class VertexFits;
template <int dim>
class FaceFunctions;
template <int dim>
class FaceSamples;
} // namespace internal

/** The unknowns of a problem: its components at the nodes of Lagrange elements, shared among the ranks. */
template <int dim>
class Space
{
public:
  explicit Space(const internal::NodalSpace<dim> &nodes) : nodes(&nodes) {}

  /** 1 for a temperature, and `dim` for a displacement. */
  unsigned int n_components() const;

  /** FE_Q or FE_SimplexP, once for each component, numbered as a NodalVector is. Every rank has all cells. */
  const dealii::DoFHandler<dim, dim> &dof_handler() const;

  /** Follows the curved cells. */
  const dealii::Mapping<dim, dim> &mapping() const;

  /** Whether the cells are the section of a ring about the y axis. Each integrand then has the factor x. */
  bool is_axisymmetric() const;

  /** Zeros. */
  NodalVector vector() const;

  /** The tangent and the loads of a form as finite elements have them, with its terms on boundaries. */
  Operator assemble(const Form<dim> &form) const;
  NodalVector loads(const Form<dim> &form) const;

  /** The active_cell_iterator of dof_handler(). */
  using Cell = dealii::TriaActiveIterator<dealii::DoFCellAccessor<dim, dim, false>>;

  /** Adds a cell's symmetric matrix to zeros, in the order of dof_handler()'s element. */
  using CellMatrix = std::function<void(const Cell &cell, dealii::FullMatrix<double> &matrix)>;

  /**
   * As assemble(), with cell matrices of your own. The threads and ranks share the cells, and each thread
   * calls `make_worker` once. Throws an InputError for a matrix that is not finite or not symmetric.
   */
  Operator assemble(const Form<dim> &form, const std::function<CellMatrix()> &make_worker) const;

  /** For dmlpg itself. */
  const internal::NodalSpace<dim> &definition() const { return *nodes; }

private:
  const internal::NodalSpace<dim> *nodes;
};

/** A form on a Space: its residual for the nodal values u is `tangent` u - `loads`. */
struct Linearization
{
  Operator tangent;
  NodalVector loads;
};

/**
 * A discretization that turns forms into operators, as `fem`, `dmlpg` and `mlpg` do. It knows no support,
 * solver or analysis, so it serves them all: load cases, modes, and an Analysis of your own. `Type` in a
 * `Method` section chooses it, and its own parameters stand in that section too.
 *
 * The program makes a new one for each problem. All ranks make the same calls, with the same Space, which
 * outlives the method. An exception in any call fails this method and no other.
 */
template <int dim>
class Method : public Plugin
{
public:
  static constexpr const char *plugin_kind = "discretization";

  /** Of the elements on whose nodes the unknowns lie: 1 or 2, and on quadrilaterals and hexahedra up to 4. */
  virtual unsigned int node_degree() const = 0;

  /** Of the polynomials that the trial functions reproduce. Hanging nodes follow their neighbours to this
   * degree. */
  virtual unsigned int trial_degree() const { return node_degree(); }

  /** For the tables, such as "fem, degree 2". If it is empty, they show the `Type`. */
  virtual std::string description() const { return {}; }

  /** Comes first, for work that all forms share. */
  virtual void setup(const Space<dim> &) {}

  /** The operator must not refer to the form. */
  virtual Linearization linearize(const Space<dim> &space, const Form<dim> &form) = 0;

  /** The loads alone, for a further load case. */
  virtual NodalVector loads(const Space<dim> &space, const Form<dim> &form) const
  {
    return space.loads(form);
  }

  // The rest is for dmlpg itself, and may change in any release. The defaults are those of finite elements.

  /** Before any work: throws an InputError if the method cannot take the problem. */
  virtual void check(const internal::Problem<dim> &) const {}

  /** A lower bound on the memory that it takes for each vertex of the mesh. */
  virtual double bytes_per_vertex(unsigned int n_components) const;

  /** After setup(): why no solution on this mesh may be accurate. */
  virtual std::vector<std::string> warnings() const { return {}; }

  /** How many of this rank's sites have a fit, and the state of each of these. */
  virtual std::size_t n_fits() const { return 0; }
  virtual std::vector<internal::FitState> fit_states() const;

  /** Whether it tests with the Lagrange functions, and tries with these and its vertex_fits(). It then takes
   * nonlinear and mixed solids. */
  virtual bool takes_solid_forms() const { return false; }
  virtual internal::VertexFits<dim> *vertex_fits() { return nullptr; }

  /** Whether it takes joints and the supports of assemblies; and what its trial function then has beyond the
   * elements' on some faces, or null. */
  virtual bool takes_joints() const { return takes_solid_forms(); }
  virtual std::shared_ptr<const internal::FaceFunctions<dim>>
  face_surplus(const Space<dim> &, const internal::FaceSamples<dim> &) const
  {
    return nullptr;
  }

  /** The trial function of these unknowns, and its values at the nodes. */
  virtual std::shared_ptr<const internal::Field<dim>> field(const Space<dim> &space,
                                                            const NodalVector &values) const;
  virtual std::vector<double> values_at_nodes(const Space<dim> &space, const NodalVector &values) const;

  /** Gives the solution its reactions, and a warning if it cannot be trusted. May give it its field too. */
  virtual void balance(const Space<dim> &space, const internal::StaticState<dim> &state,
                       internal::Solution<dim> &solution) const;
};
} // namespace dmlpg

/** Registers a class template that derives from Method<dim>. */
#define DMLPG_REGISTER_METHOD(Class, name, description)                                                      \
  DMLPG_INTERNAL_REGISTER(Class, Class<2>, Class<3>, name, description)
