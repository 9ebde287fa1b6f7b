#include "base/sample_plugin.h"

#include <deal.II/base/parameter_handler.h>

namespace
{
template <int default_value>
class Sample : public dmlpg::test::SampleInterface
{
public:
  explicit Sample(const dmlpg::Section &section) : number(section.number("Number")) {}

  static void declare_parameters(dealii::ParameterHandler &prm)
  {
    prm.declare_entry("Number", std::to_string(default_value));
  }

  double value() const override { return number; }

private:
  double number;
};
} // namespace

DMLPG_INTERNAL_REGISTER(one, Sample<1>, Sample<1>, "one", "One by default.")
DMLPG_INTERNAL_REGISTER(two, Sample<2>, Sample<2>, "two", "Two by default.")
