#include "discretization/elements/galerkin.h"
#include "forms/forms.h"
#include "mesh_input/mesh_source.h"
#include "physics/problems.h"
#include "physics/read_problem.h"
#include "solver/solver.h"
#include "study/sections.h"

namespace dmlpg::internal
{
namespace
{
/** C = -share K, until the guard drops it. So K + C keeps 1 - share of the stiffness in every field. */
struct Softening : Correction, DroppableFits
{
  Softening(const BlockMatrix &elements, const double share) : elements(elements), share(share) {}

  void vmult_add(NodalVector &result, const NodalVector &x) const override
  {
    result.add(-share, product_with(elements) * x);
  }
  void drop_culprits(const NodalVector &, const Fault fault) override
  {
    faults.push_back(fault);
    share = 0;
  }
  void drop_all(Cause) override { share = 0; }

  BlockMatrix elements;
  double share;
  std::vector<Fault> faults;
};

/** The largest temperature in a strip, which the elements give as 2, and what the guard found. */
std::pair<double, std::vector<DroppableFits::Fault>> solve_softened(const double share)
{
  const test::TemporaryDirectory directory;
  const ParameterFile file = read_parameter_file(ParameterText::read(directory.write(
      "strip.prm", test::rectangle + test::heat_model + test::subsection("Material m", {"Conductivity = 1"}) +
                       test::subsection("Boundary cold", {"Names = 0", "Temperature = 0"}) +
                       test::subsection("Boundary hot", {"Names = 1", "Heat flux = 1"}))));
  const Problem<2> problem = read_problem<2>(
      file, std::make_shared<Mesh<2>>(MeshSource::create(file.section("Geometry"), {.dim = 2})->mesh({})),
      {});

  NodalSpace<2> space(problem, 2);
  const auto form = make_equilibrium(problem);
  const BlockMatrix elements = assemble_tangent(space, *form, element_tests(2));
  const auto softening = std::make_shared<Softening>(elements, share);
  const Operator matrix(
      {.matrix = elements, .elements = elements, .corrections = {{1, softening}}, .fits = softening});
  const NodalVector values =
      Solver(matrix, space, {}, true)
          .solve(RightHandSide{assemble_loads(space, *form, element_tests(2)), space.partition().vector()});
  return {values.linfty_norm(), softening->faults};
}

TEST(Guard, KeepsACorrectionThatLeavesHalfOfTheEnergy)
{
  const auto [largest, faults] = solve_softened(0.5);
  EXPECT_NEAR(largest, 4, 1e-8);
  EXPECT_THAT(faults, testing::IsEmpty());
}

TEST(Guard, DropsOneThatLeavesAQuarterOrLessAndSolvesAgain)
{
  for (const double share : {0.75, 2.})
  {
    const auto [largest, faults] = solve_softened(share);
    EXPECT_NEAR(largest, 2, 1e-8);
    EXPECT_THAT(faults, testing::ElementsAre(DroppableFits::Fault::too_soft));
  }
}
} // namespace
} // namespace dmlpg::internal
