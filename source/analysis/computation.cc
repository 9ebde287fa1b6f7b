#include "analysis/computation.h"

#include "analysis/joints/inertia_relief.h"
#include "base/text.h"
#include "discretization/joints/joint_results.h"
#include "discretization/reactions.h"
#include "forms/form_check.h"
#include "forms/forms.h"
#include "solver/round_off.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
template <int dim>
Computation<dim>::Computation(std::shared_ptr<const Problem<dim>> problem,
                              std::unique_ptr<Method<dim>> method, const SolverSettings &settings)
    : posed(std::move(problem)),
      problems(cases_of(posed)),
      limits(settings),
      nodal_space(*posed, method->node_degree(), method->trial_degree()),
      chosen_method(std::move(method))
{
  chosen_method->setup(view);
}

template <int dim>
Linearization Computation<dim>::checked(Linearization given) const
{
  const Partition &partition = nodal_space.partition();
  if (given.tangent.size() != partition.n_unknowns() || given.loads.size() != partition.n_unknowns() ||
      partition.ranks().max(given.loads.locally_owned_size() == partition.n_owned_unknowns() ? 0 : 1) > 0)
    throw InputError(fmt::format("the method gave an operator or loads that do not fit the {} unknowns of "
                                 "its Space. Make them by that Space.",
                                 partition.n_unknowns()));
  return given;
}

template <int dim>
void Computation<dim>::assemble()
{
  const bool is_settled = !posed->assembly || !posed->assembly->needs_settling();
  if (posed->assembly)
    joint_terms = std::make_shared<const JointTerms<dim>>(view, *chosen_method, *make_equilibrium(*posed));

  for (const auto &[name, factors, problem] : problems)
  {
    RightHandSide side;
    if (!factors.empty())
      side = {
          combine(factors, [&](const std::size_t k) { return load_cases[k].right_hand_side.loads; }),
          combine(factors, [&](const std::size_t k) { return load_cases[k].right_hand_side.prescribed; })};
    else
    {
      const std::unique_ptr<const Form<dim>> form = make_equilibrium(*problem);
      Linearization linear =
          checked(stiffness_operator ? Linearization{*stiffness_operator, chosen_method->loads(view, *form)}
                                     : chosen_method->linearize(view, *form));
      stiffness_operator = linear.tangent;
      if (is_settled && joint_terms)
        linear.loads += loads_of_joints(*form);
      side = {std::move(linear.loads), nodal_space.prescribed_values(*problem)};
    }
    load_cases.push_back({name, factors, std::move(side)});
  }

  if (posed->assembly && !posed->assembly->find(Joint<dim>::Kind::contact))
    stiffness_operator = with_joints(*stiffness_operator);
  if (posed->relieved_motions)
  {
    inertia_relief = std::make_shared<const InertiaRelief<dim>>(nodal_space, mass());
    for (LoadCase &load_case : load_cases)
      inertia_loads.push_back(inertia_relief->balance(load_case.right_hand_side.loads));
  }
}

template <int dim>
Operator Computation<dim>::with_joints(const Operator &volume) const
{
  return joint_terms ? joint_terms->added_to(volume, joint_terms->at_rest()) : volume;
}

template <int dim>
NodalVector Computation<dim>::loads_of_joints(const Form<dim> &form) const
{
  const JointState state = joint_terms->at_rest();
  return joint_terms->loads(joint_terms->offsets(&form, state), state);
}

template <int dim>
void Computation<dim>::add_joint_results(const StaticState<dim> &state, const JointState *settled,
                                         Solution<dim> &solution) const
{
  if (!joint_terms)
    return;
  const JointState joints = settled != nullptr ? *settled : joint_terms->at_rest();
  const JointTraces<dim> &maps = joint_terms->traces();
  find_joint_results(*joint_terms, joints,
                     maps.of_values(state.values, maps.of_method) + joint_terms->offsets(&state.form, joints),
                     solution);
}

template <int dim>
const Operator &Computation<dim>::mass()
{
  if (posed->densities.empty())
    throw InputError("an analysis needs the mass. Give each material of the solid a \"Density\".");
  if (!mass_operator)
    mass_operator = linearize_own(*make_mass(*posed)).tangent;
  return *mass_operator;
}

template <int dim>
Operator Computation<dim>::linearize(const Form<dim> &form)
{
  check_form(form, *posed);
  return linearize_own(form).tangent;
}

template <int dim>
Solver &Computation<dim>::stiffness_inverse()
{
  if (!stiffness_solver)
    stiffness_solver.emplace(*stiffness_operator, nodal_space, limits, true);
  return *stiffness_solver;
}

template <int dim>
std::unique_ptr<Inverse> Computation<dim>::invert(const Operator &matrix)
{
  if (matrix.size() != nodal_space.partition().n_unknowns())
    throw InputError("an analysis asked for the inverse of another problem's operator.");
  return std::make_unique<Solver>(matrix, nodal_space, limits, false);
}

template <int dim>
void Computation<dim>::add_frame(const std::string &name, const NodalVector &values,
                                 const unsigned int load_case)
{
  if (name.empty() ||
      std::ranges::any_of(frames, [&](const Frame &frame) { return fold(frame.name) == fold(name); }))
    throw InputError(fmt::format(
        "an analysis named a frame \"{}\". Give it a name that no load case or other frame has.", name));
  if (load_case >= problems.size() || values.size() != nodal_space.partition().n_unknowns())
    throw InputError(fmt::format(
        "the frame \"{}\" needs a value for each unknown, and the position of one of the {} load cases.",
        name, problems.size()));
  frames.push_back({name, values, load_case, false});
}

template <int dim>
void Computation<dim>::add_quantity(const std::string &name, const double value)
{
  if (std::ranges::count(found.quantities, name, &std::pair<std::string, double>::first) > 0)
    throw InputError(
        fmt::format("the analyses report \"{}\" twice. Give each quantity a name of its own.", name));
  found.quantities.emplace_back(name, value);
}

template <int dim>
void Computation<dim>::restart(const SolverSettings &settings)
{
  limits = settings;
  stiffness_solver.reset();
  frames.clear();
}

template <int dim>
Solution<dim> Computation<dim>::bare_solution(std::shared_ptr<const Problem<dim>> variant) const
{
  return {.n_nodes = nodal_space.partition().n_nodes(),
          .n_unknowns = nodal_space.partition().n_unknowns(),
          .node_degree = nodal_space.degree(),
          .problem = std::move(variant)};
}

template <int dim>
Solution<dim> Computation<dim>::field_of(std::shared_ptr<const Problem<dim>> variant,
                                         const NodalVector &values) const
{
  Solution<dim> solution = bare_solution(std::move(variant));
  solution.is_static = false;
  solution.field = chosen_method->field(view, values);
  return solution;
}

template <int dim>
Solution<dim> Computation<dim>::recover(std::shared_ptr<const Problem<dim>> variant,
                                        const StaticState<dim> &state)
{
  Solution<dim> solution = bare_solution(std::move(variant));
  chosen_method->balance(view, state, solution);
  add_joint_results(state, nullptr, solution);
  if (!solution.field)
    solution.field = chosen_method->field(view, state.values);
  return solution;
}

template <int dim>
Solution<dim> Computation<dim>::balance(const Frame &frame)
{
  const std::shared_ptr<const Problem<dim>> &problem = problems[frame.load_case].problem;
  Solution<dim> solution = bare_solution(problem);
  solution.name = frame.name;
  solution.is_static = frame.is_static;
  solution.buckling_modes = frame.buckling_modes;
  if (frame.is_static)
  {
    const std::unique_ptr<const Form<dim>> form = make_equilibrium(*problem);
    const StaticState<dim> state{*form,
                                 *stiffness_operator,
                                 stiffness_inverse().elements(),
                                 frame.side ? *frame.side : load_cases[frame.load_case].right_hand_side,
                                 frame.values,
                                 frame.forces.value()};
    chosen_method->balance(view, state, solution);
    add_joint_results(state, frame.joint_state.get(), solution);
    if (inertia_relief)
      solution.inertia = inertia_loads.at(frame.load_case);
  }
  tell_of_round_off(frame.round_off, solution);
  return solution;
}

template <int dim>
Solution<dim> Computation<dim>::recover(const Frame &frame)
{
  Solution<dim> solution = balance(frame);
  if (!solution.field)
    solution.field = chosen_method->field(view, frame.values);
  return solution;
}

template <int dim>
void tell_of_round_off(const double error, Solution<dim> &solution)
{
  solution.round_off = error;
  if (error > dominant_round_off)
    solution.warnings.clear();
  if (error > noticeable_round_off)
    solution.warnings.push_back(round_off_warning("this result", error));
}

template void tell_of_round_off(double, Solution<2> &);
template void tell_of_round_off(double, Solution<3> &);
template class Computation<2>;
template class Computation<3>;
} // namespace dmlpg::internal
