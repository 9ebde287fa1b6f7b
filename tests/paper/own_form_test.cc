// Weak forms that give only test(), on patch.

#include "discretization/test_profile.h"
#include "support/box_mesh.h"
#include "support/solve.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

template <int dim>
struct BellForm : WeakForm<dim>
{
  TestValue<dim> test(const Subdomain<dim> &, const Point<dim> &y) const override
  {
    const double s = 1 - y.square();
    return TestValue<dim>::scalar(s * s, -4 * s * y);
  }
};

/** The hat, on a plinth. */
template <int dim>
struct ConeForm : WeakForm<dim>
{
  TestValue<dim> test(const Subdomain<dim> &, const Point<dim> &y) const override
  {
    return TestValue<dim>::scalar(3 - 2 * y.norm(), -2 / y.norm() * y);
  }
};

template <int dim>
struct FlatForm : WeakForm<dim>
{
  TestValue<dim> test(const Subdomain<dim> &, const Point<dim> &) const override
  {
    return TestValue<dim>::constant(2);
  }
};

template <int dim>
struct BowlForm : WeakForm<dim>
{
  TestValue<dim> test(const Subdomain<dim> &, const Point<dim> &y) const override
  {
    return TestValue<dim>::scalar(y.square(), 2 * y);
  }
};

template <int dim>
struct MatrixForm : BellForm<dim>
{
  TestValue<dim> test(const Subdomain<dim> &subdomain, const Point<dim> &y) const override
  {
    TestValue<dim> v = BellForm<dim>::test(subdomain, y);
    v.value[1] *= 2;
    v.gradient[1] *= 2;
    return v;
  }
};

DMLPG_REGISTER_WEAK_FORM(BellForm, "bell", "")
DMLPG_REGISTER_WEAK_FORM(ConeForm, "cone", "")
DMLPG_REGISTER_WEAK_FORM(FlatForm, "flat", "")
DMLPG_REGISTER_WEAK_FORM(BowlForm, "bowl", "")
DMLPG_REGISTER_WEAK_FORM(MatrixForm, "matrix", "")

/** A cubic field with Lamé's constants both one. */
std::string cubic_box(const unsigned int dim, const std::string &form)
{
  return fmt::format(R"(
    subsection Geometry
      set File = box.msh
    end
    subsection Physics
      {}
      set Body force = -18*x - 4*y; -6*x{}
    end
    subsection Material all
      set Young's modulus = 2.5
      set Poisson's ratio = 0.25
    end
    subsection Boundary x0
      set Displacement = exact
    end
    subsection Boundary loaded
      set Condition = nx > -0.5
      set Traction = exact
    end
    subsection Exact solution
      set Displacement = x^3 + y; x*y^2{}
    end
    subsection Method own
      set Weak form = {}
      set Degree = 3
    end
  )",
                     dim == 2 ? "set Plane = strain" : "", dim == 3 ? "; -18*z" : "", dim == 3 ? "; z^3" : "",
                     form);
}

TEST(OwnForm, PassesThePatchTestAndBalancesOnEveryKindOfCell)
{
  for (const unsigned int dim : {2U, 3U})
    for (const bool is_simplex : {true, false})
    {
      const nlohmann::json run =
          solve(cubic_box(dim, "bell"), {{"box.msh", BoxMesh{dim, is_simplex, {5, 5, 5}}.text()}}).run("own");
      EXPECT_LT(run.at("errors").at("stress").get<double>(), 1e-8) << dim << is_simplex;
      EXPECT_LT(run.at("equilibrium_defect").get<double>(), 1e-8) << dim << is_simplex;
    }
}

TEST(OwnForm, AConeIsTheHatAndAConstantIsTheDualCellOnTheBracket)
{
  const Solved solved = solve_example(
      "l_bracket", {"Method bell/Weak form=bell", "Method cone/Weak form=cone", "Method flat/Weak form=flat",
                    "Method hat/Test degree=1", "Method dual/Weak form=dmlpg5"});
  const auto tip = [&](const char *method)
  { return solved.run(method).at("probes").at("tip").at("displacement").at(1).get<double>(); };
  EXPECT_NEAR(tip("cone") / tip("hat"), 1, 1e-8);
  EXPECT_NEAR(tip("flat") / tip("dual"), 1, 1e-8);
  EXPECT_GT(std::abs(tip("bell") / tip("hat") - 1), 1e-6);

  // Quadratic FEM, extrapolated.
  EXPECT_NEAR(tip("bell") / -653.4, 1, 0.01);
  EXPECT_LT(solved.run("bell").at("equilibrium_defect").get<double>(), 1e-8);
}

TEST(OwnForm, TheInterpolantsFollowTheNormalizedProfile)
{
  const auto bell = [](const double r) { return std::pow(1 - r * r, 2); };
  const std::array hats{0.55, 0.3, 0.15};
  const double sum = bell(1 - hats[0]) + bell(1 - hats[1]) + bell(1 - hats[2]);
  const auto tests = internal::ProfileShapes<2>(true, bell).at({hats[1], hats[2]});
  for (unsigned int k = 0; k < hats.size(); ++k)
    EXPECT_NEAR(tests[k].value, bell(1 - hats[k]) / sum, 0.01);
}

TEST(OwnForm, WhatCannotSumToOneIsRefused)
{
  const Files mesh = {{"box.msh", BoxMesh().text()}};
  EXPECT_THAT(input_error(cubic_box(2, "bowl"), mesh), HasSubstr("than on the rim"));
  EXPECT_THAT(input_error(cubic_box(2, "matrix"), mesh), HasSubstr("takes only scalar ones"));
}
} // namespace
} // namespace dmlpg::test
