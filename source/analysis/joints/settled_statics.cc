#include "analysis/joints/settled_statics.h"

#include "analysis/joints/settling.h"
#include "base/log.h"
#include "forms/forms.h"
#include <fmt/format.h>

namespace dmlpg::internal
{
template <int dim>
void SettledStatics<dim>::run(DiscreteProblem<dim> &problem) const
{
  using State = typename Settling<dim>::State;
  Computation<dim> &computation = problem.definition();
  std::optional<State> tightened;
  if (computation.problem().assembly->find(Joint<dim>::Kind::bolt))
  {
    log::progress("  Tightening the bolts");
    const std::shared_ptr<const Problem<dim>> unloaded = without_loads(computation.problem());
    tightened = Settling<dim>(computation, JointStage::tightening)
                    .settle(*make_equilibrium(*unloaded),
                            {computation.space().vector(), computation.space().vector()}, nullptr);
  }

  Settling<dim> settling(computation, JointStage::open);
  std::vector<State> states;
  for (unsigned int k = 0; const auto &[name, factors, loaded] : cases_of(computation.shared_problem()))
  {
    if (factors.empty())
    {
      if (!name.empty())
        log::progress(fmt::format("  Load case {}", name));
      states.push_back(settling.settle(*make_equilibrium(*loaded), problem.cases()[k].right_hand_side,
                                       tightened ? &*tightened : nullptr));
    }
    else
    {
      State sum = tightened.value();
      for (std::size_t j = 0; j < factors.size(); ++j)
      {
        sum.values.add(factors[j], states[j].values, -factors[j], tightened->values);
        sum.forces.add(factors[j], states[j].forces, -factors[j], tightened->forces);
        sum.side.loads.add(factors[j], states[j].side.loads, -factors[j], tightened->side.loads);
        sum.side.prescribed.add(factors[j], states[j].side.prescribed);
        sum.round_off = std::max(sum.round_off, states[j].round_off);
      }
      states.push_back(std::move(sum));
    }

    const State &state = states.back();
    computation.frames.push_back({name,
                                  state.values,
                                  k++,
                                  true,
                                  state.round_off,
                                  state.forces,
                                  {},
                                  std::make_shared<const JointState>(state.joints),
                                  state.side});
    if (!state.idle_part.empty())
      problem.warn(fmt::format("{}{} has play in its contacts, and no load takes it up. So its place there "
                               "is arbitrary. Its stresses do not depend on that.",
                               name.empty() ? "At the end " : fmt::format("In \"{}\" ", name),
                               state.idle_part));
  }
}

template class SettledStatics<2>;
template class SettledStatics<3>;
} // namespace dmlpg::internal
