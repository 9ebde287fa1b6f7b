#include "mesh/mesh.h"
#include "physics/solid_forms/solid_forms.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** W(I1, I2, J), with its first and second derivatives. */
class EnergyFormula
{
public:
  struct Derivatives
  {
    Tensor<1, 3> first;
    Tensor<2, 3> second;
  };

  explicit EnergyFormula(const Section &material)
      : is_incompressible(material.is_set("Poisson's ratio")),
        formula(material, "Strain energy", material.text("Strain energy"),
                {StateFormula::temperature, invariants[0], invariants[1], invariants[2]}, wanted())
  {
  }

  template <int dim>
  static StateFormula::Arguments at(const MaterialPoint<dim> &x, const Tensor<1, 3> &values)
  {
    StateFormula::Arguments arguments = StateFormula::at<dim>(x, x.temperature);
    std::copy_n(&values[0], 3, &arguments[invariants[0]]);
    return arguments;
  }

  /** They are not finite wherever W itself is not. Holds until this thread's next call. */
  const std::vector<Derivatives> &differentiate(const std::span<const StateFormula::Arguments> points) const
  {
    thread_local std::vector<double> rows;
    thread_local std::vector<Derivatives> all;
    rows.resize(n_rows * points.size());
    all.resize(points.size());
    formula.evaluate(points, rows.data());
    for (std::size_t q = 0; q < points.size(); ++q)
      for (unsigned int k = 0, row = 1; k < 3; ++k)
      {
        all[q].first[k] = rows[row++ * points.size() + q] + 0 * rows[q];
        for (unsigned int l = 0; l <= k; ++l)
          all[q].second[k][l] = all[q].second[l][k] = rows[row++ * points.size() + q];
      }
    return all;
  }

  bool is_uniform() const
  {
    return !formula.uses(0) && !formula.uses(1) && !formula.uses(2) && !has_temperature();
  }
  bool has_temperature() const { return formula.uses(StateFormula::temperature); }

  bool is_incompressible;

private:
  static constexpr std::array invariants{StateFormula::first_invariant, StateFormula::second_invariant,
                                         StateFormula::volume_ratio};
  static constexpr unsigned int n_rows = 10;

  static std::vector<StateFormula::Derivative> wanted()
  {
    std::vector<StateFormula::Derivative> list(1);
    for (unsigned int k = 0; k < 3; ++k)
    {
      list.push_back({invariants[k]});
      for (unsigned int l = 0; l <= k; ++l)
        list.push_back({invariants[k], invariants[l]});
    }
    return list;
  }

  StateFormula formula;
};

/**
 * Free thermal strain stretches the body alike in all directions, and W takes what is left of F.
 *
 * The mixed form gives the volume a variable θ of its own (Simo, Taylor and Pister, 1985), so that it needs
 * no split of the formula. Its potential is W((θ/J)^⅓ F) - p (J - θ), at the θ that makes this stationary.
 */
template <int dim>
class Hyperelastic final : public SolidForm<dim>
{
public:
  Hyperelastic(std::shared_ptr<const Solid<dim>> solid, const Section &material, const bool has_pressure)
      : solid(std::move(solid)), energy(material), has_pressure(has_pressure)
  {
    Assert(has_pressure || !energy.is_incompressible, dealii::ExcInternalError());
  }

  bool is_mixed() const override { return has_pressure; }

  void evaluate(const typename SolidForm<dim>::Points points,
                const std::span<SolidResponse> responses) const override
  {
    thread_local std::vector<Strain> strains;
    strains.clear();
    for (const SolidPoint<dim> &point : points)
      strains.push_back(strain_of(point));

    constexpr unsigned int most_steps = 50;
    for (unsigned int step = 0; const SolidPoint<dim> *restless = improve(points, strains); ++step)
      if (step == most_steps)
        throw OutOfRange("the Strain energy has no volume for the pressure near " +
                         describe<dim>(restless->x));
    for (std::size_t q = 0; q < points.size(); ++q)
      respond(strains[q], points[q].pressure, responses[q] = {});
  }

private:
  struct Strain
  {
    double expansion;                      // The free stretch.
    Tensor<2, 3> deformation, right, left; // F, FᵀF and FFᵀ
    Tensor<1, 3> invariants;
    double volume; // θ

    /** The derivatives of W by the invariants, and by θ. */
    EnergyFormula::Derivatives own;
    Tensor<1, 3> mixed;
    double slope = 0, compressibility = 0;
  };

  Strain strain_of(const SolidPoint<dim> &point) const
  {
    Strain strain{1 + solid->free_strain(point.x, point.rise).third};
    const Tensor<2, 3> &deformation = strain.deformation = checked_deformation(point) / strain.expansion;
    strain.right = dealii::transpose(deformation) * deformation;
    strain.left = deformation * dealii::transpose(deformation);
    const double trace = dealii::trace(strain.right);
    strain.invariants =
        Point<3>(trace, (trace * trace - strain.right.norm_square()) / 2, dealii::determinant(deformation));
    strain.volume = has_pressure ? 1 : strain.invariants[2];
    return strain;
  }

  /** The invariants of (θ/J)^⅓ F. */
  static Tensor<1, 3> with_own_volume(const Strain &strain)
  {
    const double scale = std::cbrt(std::pow(strain.volume / strain.invariants[2], 2));
    return Point<3>(strain.invariants[0] * scale, strain.invariants[1] * scale * scale, strain.volume);
  }

  /** One step of Newton's method for each θ. Returns a point that needs another, or null. */
  const SolidPoint<dim> *improve(const typename SolidForm<dim>::Points points,
                                 std::vector<Strain> &strains) const
  {
    // The response takes the last step into account, so it is off by the square of this.
    constexpr double negligible_step = 1e-8, longest_step = 0.3;
    thread_local std::vector<StateFormula::Arguments> arguments;
    arguments.clear();
    for (std::size_t q = 0; q < points.size(); ++q)
      arguments.push_back(
          EnergyFormula::at(solid->at(points[q].x, points[q].rise),
                            has_pressure ? with_own_volume(strains[q]) : strains[q].invariants));

    const SolidPoint<dim> *restless = nullptr;
    for (std::size_t q = 0; const EnergyFormula::Derivatives &derivatives : energy.differentiate(arguments))
    {
      const SolidPoint<dim> &point = points[q];
      Strain &strain = strains[q];
      if (!std::isfinite(derivatives.first.norm_square() + derivatives.second.norm_square()))
        throw OutOfRange("the Strain energy is not finite near " + describe<dim>(point.x));
      strain.own = derivatives;
      if (has_pressure)
        separate_volume(&arguments[q][StateFormula::first_invariant], strain);
      ++q;
      if (const double step = -(strain.slope + point.pressure) * strain.compressibility;
          !(std::abs(step) <= negligible_step))
      {
        strain.volume *= 1 + std::clamp(step / strain.volume, -longest_step, longest_step);
        restless = &point;
      }
    }
    return restless;
  }

  /** The chain rule from the formula's arguments b. Each is a product of powers of v = (I1, I2, J, θ). */
  void separate_volume(const double *b, Strain &strain) const
  {
    constexpr std::array<std::array<double, 4>, 3> powers{
        {{1, 0, -2. / 3, 2. / 3}, {0, 1, -4. / 3, 4. / 3}, {0, 0, 0, 1}}};
    const std::array inverses{1 / strain.invariants[0], 1 / strain.invariants[1], 1 / strain.invariants[2],
                              1 / strain.volume};
    const EnergyFormula::Derivatives given = strain.own;
    std::array<Tensor<1, 3>, 4> slopes; // ∂b/∂v_l
    for (unsigned int l = 0; l < 4; ++l)
      for (unsigned int k = 0; k < 3; ++k)
        slopes[l][k] = powers[k][l] * b[k] * inverses[l];
    const auto second = [&](const unsigned int l, const unsigned int m)
    {
      double sum = slopes[l] * given.second * slopes[m];
      for (unsigned int k = 0; k < 3; ++k)
        sum += given.first[k] * slopes[l][k] * (powers[k][m] - (l == m ? 1 : 0)) * inverses[m];
      return sum;
    };

    for (unsigned int l = 0; l < 3; ++l)
    {
      strain.own.first[l] = given.first * slopes[l];
      strain.mixed[l] = second(l, 3);
      for (unsigned int m = 0; m <= l; ++m)
        strain.own.second[l][m] = strain.own.second[m][l] = second(l, m);
    }
    strain.slope = given.first * slopes[3];
    strain.compressibility = energy.is_incompressible ? 0 : 1 / second(3, 3);
  }

  void respond(const Strain &strain, const double pressure, SolidResponse &response) const
  {
    constexpr unsigned int p = SolidResponse::pressure;
    const Tensor<2, 3> &deformation = strain.deformation;
    const double expansion = strain.expansion;
    const std::array<Tensor<2, 3>, 3> of_invariants{
        2 * deformation, 2 * (strain.invariants[0] * deformation - strain.left * deformation),
        strain.invariants[2] * dealii::transpose(dealii::invert(deformation))};
    const auto along = [&](const Tensor<1, 3> &factors)
    { return factors[0] * of_invariants[0] + factors[1] * of_invariants[1] + factors[2] * of_invariants[2]; };

    auto [first, second] = strain.own;
    response.shear_modulus = 2 * (first[0] + first[1]);
    if (has_pressure)
    {
      const double last_step = -(strain.slope + pressure) * strain.compressibility;
      first += last_step * strain.mixed - pressure * Point<3>::unit_vector(2);
      second -= strain.compressibility * dealii::outer_product(strain.mixed, strain.mixed);
      const Tensor<2, 3> coupling =
          -expansion * expansion * along(strain.compressibility * strain.mixed + Point<3>::unit_vector(2));
      for (unsigned int row = 0; row < p; ++row)
        response.tangent[row][p] = response.tangent[p][row] = coupling[row / 3][row % 3];
      response.flux[p] = std::pow(expansion, 3) * (strain.volume + last_step - strain.invariants[2]);
      response.tangent[p][p] = -std::pow(expansion, 3) * strain.compressibility;
    }
    response.set_stress(expansion * expansion * along(first));

    // The second derivatives of I2 and J have such products too.
    second[0][0] += first[1];
    second[2][2] += first[2] / strain.invariants[2];
    const std::array<Tensor<2, 3>, 3> curvatures{along(second[0]), along(second[1]), along(second[2])};
    const Tensor<2, 3> &cofactor = of_invariants[2];
    for (unsigned int row = 0; row < p; ++row)
      for (unsigned int column = row; column < p; ++column)
      {
        const unsigned int c = row / 3, i = row % 3, d = column / 3, j = column % 3;
        double entry = -2 * first[1] *
                           (deformation[c][j] * deformation[d][i] + (c == d ? strain.right[i][j] : 0) +
                            (i == j ? strain.left[c][d] : 0)) -
                       first[2] / strain.invariants[2] * cofactor[c][j] * cofactor[d][i] +
                       (row == column ? 2 * (first[0] + first[1] * strain.invariants[0]) : 0);
        for (unsigned int k = 0; k < 3; ++k)
          entry += of_invariants[k][c][i] * curvatures[k][d][j];
        response.tangent[row][column] = response.tangent[column][row] = expansion * entry;
      }
  }

  std::shared_ptr<const Solid<dim>> solid;
  EnergyFormula energy;
  bool has_pressure;
};

/** The shear modulus and Poisson's ratio. */
template <int dim>
std::pair<double, double> moduli_at_rest(const EnergyFormula &energy, const MaterialPoint<dim> &x,
                                         const Location &where)
{
  const auto refuse = [&](const std::string &fault)
  {
    throw InputError(where, fmt::format("at rest{}, the Strain energy {}",
                                        energy.is_uniform() ? "" : " at " + describe<dim>(x), fault));
  };
  const StateFormula::Arguments rest = EnergyFormula::at(x, Point<3>(3, 3, 1));
  const auto [first, second] = energy.differentiate({&rest, 1}).front();
  if (!std::isfinite(first.norm_square() + second.norm_square()))
    refuse("or a derivative of it is not finite. There I1 and I2 are 3, and J is 1.");
  const double shear = 2 * (first[0] + first[1]);
  if (!(shear > 0))
    refuse(fmt::format("has the shear modulus {:.6g}. It must grow with I1 or I2.", shear));
  if (energy.is_incompressible)
    return {shear, 0.5};

  // Under a stretch λ in all directions, the invariants are 3λ², 3λ⁴ and λ³.
  const Point<3> rates(6, 12, 3), accelerations(6, 36, 6);
  const double stress = first * rates / 3, bulk = (first * accelerations + rates * second * rates) / 9;
  const std::string cure = "For an incompressible material, add \"set Poisson's ratio = 0.5\".";
  if (std::abs(stress) > 1e-9 * shear)
    refuse(fmt::format("has the stress {:.6g}. I1 and I2 grow with the volume: for their isochoric parts "
                       "write I1*J^(-2/3) and I2*J^(-4/3). {}",
                       stress, cure));
  if (!(bulk > 1e-9 * shear))
    refuse("does not resist a change of the volume. Add a term such as K/2*(J - 1)^2. " + cure);
  return {shear, (3 * bulk - 2 * shear) / (6 * bulk + 2 * shear)};
}
} // namespace

template <int dim>
SharedForm<dim> make_hyperelastic(std::shared_ptr<const Solid<dim>> solid, const Section &material,
                                  const bool is_mixed)
{
  return std::make_shared<Hyperelastic<dim>>(std::move(solid), material, is_mixed);
}

template <int dim>
IsotropicConstants<dim> constants_at_rest(const Section &material)
{
  const EnergyFormula energy(material);
  const Location where = material.location("Strain energy");
  const auto youngs_modulus = [=](const MaterialPoint<dim> &x)
  {
    const std::pair<double, double> moduli = moduli_at_rest(energy, x, where);
    return 2 * moduli.first * (1 + moduli.second);
  };
  const auto poissons_ratio = [=](const MaterialPoint<dim> &x)
  { return moduli_at_rest(energy, x, where).second; };
  return {{youngs_modulus, energy.is_uniform(), where, energy.has_temperature()},
          {poissons_ratio, energy.is_uniform(), where, energy.has_temperature()}};
}

template SharedForm<2> make_hyperelastic(std::shared_ptr<const Solid<2>>, const Section &, bool);
template SharedForm<3> make_hyperelastic(std::shared_ptr<const Solid<3>>, const Section &, bool);
template IsotropicConstants<2> constants_at_rest(const Section &);
template IsotropicConstants<3> constants_at_rest(const Section &);
} // namespace dmlpg::internal
