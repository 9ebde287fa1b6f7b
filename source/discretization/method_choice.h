#pragma once

#include "parameters/parameter_file.h"
#include "physics/problem.h"

namespace dmlpg
{
template <int dim>
class Discretization;
template <int dim>
class Method;
} // namespace dmlpg

namespace dmlpg::internal
{
/** `Method NAME`. */
std::vector<SectionKind> method_sections();

/** A `Method` section that has been read. */
template <int dim>
struct MethodChoice
{
  std::string name;
  std::string description;      // Such as "dmlpg1 on patch, degree 4".
  unsigned int refinements = 0; // Of the mesh, for this method alone.
  unsigned int node_degree = 1; // Of the elements on whose nodes the unknowns lie.

  bool is_unsymmetric = false; // Known to be so, whatever the form.

  /** One of these is set, and makes a new object for each problem. */
  std::function<std::unique_ptr<Method<dim>>()> make_method;
  std::function<std::unique_ptr<Discretization<dim>>()> make_self_solving;

  /** Does no work. Throws an InputError if the method cannot take this problem. */
  void check(const Problem<dim> &problem) const;

  /** A lower bound on the memory that it takes for each vertex of the mesh. */
  double bytes_per_vertex(unsigned int n_components) const;
};

/** Throws an InputError for a combination that makes no sense. */
template <int dim>
MethodChoice<dim> read_method(const Section &section);

/** The section with `dmlpg6` for its weak form, if it is `dmlpg` on patch and names none. It then says so. */
Section symmetric_by_default(const Section &section);

/** The methods of a parameter file, or `fem` and `dmlpg` if it names none. */
template <int dim>
std::vector<MethodChoice<dim>> read_methods(const ParameterFile &file);
} // namespace dmlpg::internal
