// The steady vibration under loads that swing at one frequency, below the first resonance and without
// damping.

#include <dmlpg/analysis/analysis.h>

#include <deal.II/base/parameter_handler.h>

namespace
{
template <int dim>
class ForcedVibration : public dmlpg::Analysis<dim>
{
public:
  static void declare_parameters(dealii::ParameterHandler &parameters)
  {
    parameters.declare_entry("Forcing frequency", "0", dealii::Patterns::Double(0),
                             "In cycles per unit of time.");
  }

  explicit ForcedVibration(const dmlpg::Section &study)
      : omega(2 * dealii::numbers::PI * study.number("Forcing frequency"))
  {
  }

  void run(dmlpg::DiscreteProblem<dim> &problem) const override
  {
    // (K - ω² M) u = f
    const auto inverse = problem.invert(problem.stiffness() - omega * omega * problem.mass());
    for (unsigned int k = 0; k < problem.cases().size(); ++k)
    {
      const dmlpg::LoadCase &load_case = problem.cases()[k];
      const std::string name = load_case.name.empty() ? "forced" : "forced " + load_case.name;
      const dmlpg::NodalVector amplitude = inverse->solve(load_case.right_hand_side);
      problem.add_frame(name, amplitude, k);
      problem.add_quantity("kinetic energy, " + name,
                           omega * omega / 2 * (amplitude * (problem.mass() * amplitude)));
    }
  }

private:
  double omega;
};

DMLPG_REGISTER_ANALYSIS(ForcedVibration, "forced_vibration",
                        "The steady response to loads that swing at one frequency.")
} // namespace
