#include "postprocess/fracture/domain_integrals.h"

#include "postprocess/cell_sums.h"
#include "postprocess/fracture/tip_rotation.h"

#include <numbers>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
/** Of the nested domains, relative to the largest. */
constexpr std::array<double, 3> domain_scales = {1, 0.8, 0.6};

/** In cell sizes. A crack that is less deep has no node that could open freely. */
constexpr double least_resolved_depth = 1.5;

/** K changes by up to about twice itself over the distance to the next feature, as for a deep edge crack. */
constexpr double largest_sensitivity = 2;

/**
 * In a half model, the fits behind the estimate see only one side of the singular field. They follow it too
 * well, and find only about half of what a cell at the front lacks.
 */
constexpr double margin_of_half_model = 2.5;

/** The integrands are those of the three modes, and then J's. */
constexpr unsigned int n_integrands = 4, j_integrand = 3;

/** After the integrals comes the estimate of ∫ q |σ - σ_exact|². */
constexpr unsigned int squared_error_slot = domain_scales.size() * n_integrands;
constexpr unsigned int n_tip_sums = squared_error_slot + 1;

/** q and its gradient, in the axes of a place. */
struct Advance
{
  double value = 0;
  Tensor<1, 3> gradient;
};

/** Smooth, so that Gauss rules suit it, and flat near the front, where the field is poor. */
Advance advance_at(const TipDomain &domain, const double scale, const TipFrame::Place &place)
{
  constexpr double plateau = 0.25;
  const double r = place.distance(), width = (1 - plateau) * scale * domain.radius;
  const double t = std::min((scale * domain.radius - r) / width, 1.);
  const double phase = domain.half_length > 0 ? std::numbers::pi / (scale * domain.half_length) : 0;
  if (t <= 0 || std::abs(phase * place.along) >= std::numbers::pi)
    return {};

  const double across = t * t * t * (10 + t * (6 * t - 15)), slope = -30 * t * t * (1 - t) * (1 - t) / width;
  const double along = (1 + std::cos(phase * place.along)) / 2;
  return {across * along, Point<3>(along * slope * place.ahead / r, along * slope * place.above / r,
                                   -across * phase * std::sin(phase * place.along) / (2 * place.stretch))};
}

/** ∫ q ds along the front, for a radian of a ring and for a unit of thickness in the plane. */
template <int dim>
double advanced_length(const Mesh<dim> &mesh, const TipDomain &domain, const double scale)
{
  if (dim == 2)
    return mesh.measure(mesh.node(domain.node));
  const double half_length = scale * domain.half_length;
  const auto up_to = [&](const double end)
  {
    const double s = std::clamp(end, -half_length, half_length);
    return (s + half_length / std::numbers::pi * std::sin(std::numbers::pi * s / half_length)) / 2;
  };
  return up_to(domain.front_ends[1]) - up_to(domain.front_ends[0]);
}

Tensor<2, 3> in_axes(const TipFrame::Place &place, const Tensor<2, 3> &tensor)
{
  return place.axes * tensor * transpose(place.axes);
}

template <int dim>
Tensor<2, 3> initial_stress(const SolvedRun<dim> &run, const Index cell, const Point<dim> &x)
{
  const State<dim> unstrained = run.state(cell, x, {});
  return in_space(unstrained.flux, unstrained.hoop_stress);
}

/**
 * A regular field that turns with the domain, has the thermal stress of the point and bears the load on the
 * faces there. Taking it from the solution changes neither K nor J, and leaves no singular terms for the
 * quadrature.
 */
struct Background
{
  Tensor<1, 3> slope;
  Tensor<2, 3> initial_stress;
  Tensor<2, 3> free_motion; // A rigid rotation and the thermal expansion, in the axes of the body.
  Tensor<2, 3> rest_stress; // What that expansion leaves of the initial stress.
  double roll = 0; // In place of the rotation in a ring, whose section cannot turn without hoop strain.
};

template <int dim>
Background background_at(const SolvedRun<dim> &run, const CrackFront &front, const TipDomain &domain)
{
  const Mesh<dim> &mesh = run.mesh();
  const Point<dim> &tip = mesh.node(domain.node);
  const TipFrame::Place place = domain.frame.place(domain.frame.origin);
  const auto near_tip = [&](const Point<dim> &x) { return tip + 1e-4 * (x - tip); };

  Background background;
  const Tensor<2, 3> rotation = rotation_of_domain(run, front, domain);
  if (run.problem().has_hoop_strain())
    background.roll = rotation[1][0];
  else
    background.free_motion = rotation;

  Tensor<1, 3> traction;
  unsigned int n_faces = 0;
  for (const Index cell : mesh.node_cells(domain.node))
    for (const VertexMask mask : reference_entities<dim>(mesh.is_simplex(), dim - 1))
    {
      if (!mesh.is_boundary_face({cell, mask}))
        continue;
      const FlatFace<dim> face(mesh, {cell, mask});
      const FaceCondition<dim> condition(run.problem(), {cell, mask});
      const double side = place.axes[1] * in_space(face.normal);
      if (std::abs(side) < 0.8 || condition.first_support())
        continue;
      traction += std::copysign(1., side) *
                  (place.axes * in_space(condition.load(near_tip(face.center), face.normal)));
      background.initial_stress += in_axes(place, initial_stress(run, cell, near_tip(face.cell_center)));
      ++n_faces;
    }
  background.initial_stress /= std::max(n_faces, 1U);
  // A free expansion may be many times the strain, and would multiply the error of the stress.
  const Tensor<2, 3> unit =
      in_space(Tensor<2, dim>(dealii::unit_symmetric_tensor<dim>()), run.problem().has_hoop_strain() ? 1 : 0);
  const Tensor<2, 3> unit_stress = in_axes(place, front.law.stress(unit)), own_unit = in_axes(place, unit);
  const double expansion = -dealii::scalar_product(background.initial_stress, own_unit) /
                           dealii::scalar_product(unit_stress, own_unit);
  background.free_motion += expansion * unit;
  background.rest_stress = background.initial_stress + expansion * unit_stress;

  const Tensor<1, 3> needed = traction / std::max(n_faces, 1U) - background.rest_stress[1];
  background.slope = front.is_half ? Tensor<1, 3>() : needed / front.law.mu;
  background.slope[1] = needed[1] / (front.law.lambda + 2 * front.law.mu);
  return background;
}

/** Adds one cell after another to the sums. One per thread. */
template <int dim>
class TipIntegrator
{
public:
  TipIntegrator(const SolvedRun<dim> &run, const CrackFront &front, const TipDomain &domain,
                const Background &background)
      : run(run),
        problem(run.problem()),
        front(front),
        domain(domain),
        background(background),
        is_heated(problem.has_initial_flux()),
        points(run.mesh(), reference_rule<dim>(run.mesh().is_simplex(), degree)),
        face_points(run.mesh(), degree),
        sampler(run.field().sampler(points.reference_points()))
  {
  }

  void add(const TipDomain::Cell &cell, const std::span<double> sums)
  {
    AssertDimension(sums.size(), n_tip_sums);
    points.reinit(cell.index);
    const std::span<const FieldValue<dim>> values = sampler->evaluate(points, Gradient::own);
    double mean_advance = 0;
    for (unsigned int q = 0; q < points.size(); ++q)
      if (const std::optional<Sample> sample = sample_at(cell, points.point(q), values[q]))
      {
        add_volume_terms(cell.index, points.point(q), *sample, points.JxW(q), sums);
        mean_advance += sample->advances[0].value / points.size();
      }
    if (mean_advance > 0 && run.field().has_estimate())
      sums[squared_error_slot] += (front.is_half && touches_front(cell.index) ? margin_of_half_model : 1) *
                                  mean_advance *
                                  sampler->squared_flux_error(points, problem.material(cell.index));

    for (const VertexMask mask : reference_entities<dim>(run.mesh().is_simplex(), dim - 1))
      if (run.mesh().is_boundary_face({cell.index, mask}))
        add_face(cell, {cell.index, mask}, sums);
  }

private:
  static constexpr unsigned int degree = dim == 2 ? 9 : 5;

  /** All in the axes of the place. The solution's part is without the background. */
  struct Sample
  {
    TipFrame::Place place;
    std::array<Advance, domain_scales.size()> advances;
    std::array<TipField, 3> modes;
    TipField background;
    Tensor<2, 3> gradient, stress, initial_stress;

    /** Row k of the P of an integrand. */
    Tensor<1, 3> momentum(const unsigned int m, const unsigned int k) const
    {
      Tensor<1, 3> row = stress * derivative(m, k);
      if (m == j_integrand)
        row[k] -= dealii::scalar_product(stress + initial_stress, gradient) / 2;
      else
      {
        row += modes[m].stress * derivative(j_integrand, k);
        row[k] -= dealii::scalar_product(modes[m].stress, gradient);
      }
      return row;
    }

    /** Along axis k, of a mode's displacement, or for J of the solution's. */
    Tensor<1, 3> derivative(const unsigned int m, const unsigned int k) const
    {
      const Tensor<2, 3> &all = m == j_integrand ? gradient : modes[m].gradient;
      return Point<3>(all[0][k], all[1][k], all[2][k]);
    }
  };

  bool touches_front(const Index cell) const
  {
    return std::ranges::find_first_of(front.vertices, run.mesh().cell_nodes(cell), {},
                                      &CrackFront::Vertex::node) != front.vertices.end();
  }

  /** Nothing outside the domain. */
  std::optional<Sample> sample_at(const TipDomain::Cell &cell, const Point<dim> &x,
                                  const FieldValue<dim> &u) const
  {
    const TipFrame::Place place = domain.frame.place(in_space(x));
    if (place.distance() >= domain.radius || std::abs(place.along) > domain.half_length)
      return std::nullopt;

    Sample sample{place};
    for (unsigned int k = 0; k < domain_scales.size(); ++k)
      sample.advances[k] = advance_at(domain, domain_scales[k], place);
    sample.modes = singular_fields(front.law, place, place.angle(cell.angle));
    sample.background =
        uniform_field(front.law, place, background.slope, background.roll, background.rest_stress);
    const double hoop_strain = problem.has_hoop_strain() ? u.value[0] / x[0] : 0;
    sample.gradient = in_axes(place, in_space(u.gradient, hoop_strain) - background.free_motion) -
                      sample.background.gradient;
    if (is_heated)
      sample.initial_stress = in_axes(place, initial_stress(run, cell.index, x)) - background.initial_stress;
    sample.stress = front.law.stress(sample.gradient) + sample.initial_stress;
    return sample;
  }

  /** The derivative of the initial stress along axis 0. */
  Tensor<2, 3> initial_stress_ahead(const Index cell, const Point<dim> &x, const TipFrame::Place &place) const
  {
    const double length = 1e-4 * place.distance();
    Tensor<1, dim> step;
    for (unsigned int i = 0; i < dim; ++i)
      step[i] = length * place.axes[0][i];
    return in_axes(place, initial_stress(run, cell, x + step) - initial_stress(run, cell, x - step)) /
           (2 * length);
  }

  void add_volume_terms(const Index cell, const Point<dim> &x, const Sample &sample, const double weight,
                        const std::span<double> sums) const
  {
    const Tensor<1, 3> body_load =
        sample.place.axes * in_space(problem.body_load(problem.cell_materials[cell], x)) +
        sample.background.divergence;
    for (unsigned int m = 0; m < n_integrands; ++m)
    {
      // e₀ · div P, and the term of P : ∇θ that comes from the turning of e₀.
      const Tensor<1, 3> momentum = sample.momentum(m, 0);
      double source = sample.place.bend[0] * sample.momentum(m, 2)[2] - body_load * sample.derivative(m, 0);
      if (m != j_integrand)
        source += sample.modes[m].divergence * sample.derivative(j_integrand, 0) +
                  dealii::scalar_product(sample.initial_stress, sample.modes[m].gradient_ahead);
      else if (is_heated)
        source -= dealii::scalar_product(initial_stress_ahead(cell, x, sample.place), sample.gradient);

      for (unsigned int k = 0; k < domain_scales.size(); ++k)
        sums[k * n_integrands + m] +=
            (momentum * sample.advances[k].gradient + source * sample.advances[k].value) * weight;
    }
  }

  void add_face(const TipDomain::Cell &cell, const Entity &face, const std::span<double> sums)
  {
    face_points.reinit(face);
    const FaceCondition<dim> condition(problem, face);
    // In the whole body the ligament is no boundary, so only a load along it counts.
    const bool is_ligament = front.is_half &&
                             std::abs(in_space(face_points.normal(0)) * domain.frame.axes[1]) > 0.999 &&
                             condition.is_mirror(face_points.normal(0));

    std::unique_ptr<FieldSampler<dim>> &face_sampler = face_samplers[face.vertices];
    if (!face_sampler)
      face_sampler = run.field().sampler(face_points.in_cell().reference_points());
    const std::span<const FieldValue<dim>> values =
        face_sampler->evaluate(face_points.in_cell(), Gradient::own);
    for (unsigned int q = 0; q < face_points.size(); ++q)
    {
      const std::optional<Sample> sample = sample_at(cell, face_points.point(q), values[q]);
      if (!sample)
        continue;

      // Where the traction is known, it replaces the field's own.
      const Tensor<2, 3> &axes = sample->place.axes;
      const Tensor<1, 3> normal = axes * in_space(face_points.normal(q));
      Tensor<1, 3> defect = axes * in_space(condition.load(face_points.point(q), face_points.normal(q)));
      if (!is_ligament)
        defect -= (sample->stress + sample->background.stress) * normal;
      defect -= in_axes(sample->place, in_space(condition.held(face_points.normal(q)), 0)) * defect;

      for (unsigned int m = 0; m < n_integrands; ++m)
      {
        const double flow =
            (is_ligament ? 0 : sample->momentum(m, 0) * normal) + defect * sample->derivative(m, 0);
        for (unsigned int k = 0; k < domain_scales.size(); ++k)
          sums[k * n_integrands + m] -= flow * sample->advances[k].value * face_points.JxW(q);
      }
    }
  }

  const SolvedRun<dim> &run;
  const Problem<dim> &problem;
  const CrackFront &front;
  const TipDomain &domain;
  const Background &background;
  const bool is_heated;
  CellPoints<dim> points;
  EntityPoints<dim> face_points;
  std::unique_ptr<FieldSampler<dim>> sampler;
  std::map<VertexMask, std::unique_ptr<FieldSampler<dim>>> face_samplers;
};

/**
 * The relative error in K that no choice of domain shows. The cells near the front lack some energy of the
 * singular field, and so the crack acts as if it were shorter by that energy over J. Without an estimate,
 * that counts as a whole cell. Where the cells are as large as the crack, the estimate fails too, and nothing
 * is known of K.
 */
double unresolved_share(const TipDomain &domain, const double release,
                        const std::optional<double> missing_energy)
{
  if (domain.depth < least_resolved_depth * domain.cell_size)
    return 1;
  const double length = std::max(domain.clearance, domain.cell_size);
  if (!missing_energy)
    return largest_sensitivity * domain.cell_size / length;
  return largest_sensitivity *
         (*missing_energy < length * release ? *missing_energy / (length * release) : 1);
}
} // namespace

template <int dim>
CrackPoint integrate_at_front(const SolvedRun<dim> &run, const CrackFront &front, const TipDomain &domain)
{
  const Background background = background_at(run, front, domain);
  const auto make_summand = [&]() -> CellSummand
  {
    return [&, integrator = std::make_shared<TipIntegrator<dim>>(run, front, domain, background)](
               const Index k, const std::span<double> sums) { integrator->add(domain.cells[k], sums); };
  };
  std::vector<double> sums =
      sum_over_cells(run.problem().ranks, domain.cells.size(), n_tip_sums, make_summand);
  for (unsigned int i = 0; i < n_tip_sums; ++i)
    sums[i] *=
        (front.is_half ? 2 : 1) /
        advanced_length(run.mesh(), domain, domain_scales[i < squared_error_slot ? i / n_integrands : 0]);

  // The mean over the domains, and their spread.
  const auto gather = [&](const unsigned int m, const double unit)
  {
    std::array<double, domain_scales.size()> values;
    for (unsigned int k = 0; k < values.size(); ++k)
      values[k] = sums[k * n_integrands + m] / unit;
    return std::pair(std::accumulate(values.begin(), values.end(), 0.) / values.size(),
                     std::ranges::max(values) - std::ranges::min(values));
  };

  CrackPoint point{to_triple(domain.frame.origin), to_triple(domain.frame.axes[0]),
                   to_triple(domain.frame.axes[1])};
  const unsigned int n_modes = front.is_half ? 1 : dim; // Symmetry leaves only the opening mode.
  double release = 0;
  for (unsigned int m = 0; m < n_modes; ++m)
  {
    std::tie(point.intensities[m], point.intensity_errors[m]) =
        gather(m, 2 * front.law.release_per_square(m));
    release += front.law.release_per_square(m) * point.intensities[m] * point.intensities[m];
  }
  std::tie(point.j, point.j_error) = gather(j_integrand, 1);

  const double missing_energy = front.law.release_per_square(0) * sums[squared_error_slot] / 2;
  const double disagreement = release > 0 ? std::abs(point.j - release) / (std::abs(point.j) + release) : 0;
  const double share =
      disagreement +
      unresolved_share(domain, release,
                       run.field().has_estimate() ? std::optional(missing_energy) : std::nullopt);

  // J is no further from the truth than from the J of the three K, plus what their bars allow that.
  point.j_error += std::abs(point.j - release);
  for (unsigned int m = 0; m < n_modes; ++m)
  {
    point.intensity_errors[m] +=
        share * std::hypot(point.intensities[0], point.intensities[1], point.intensities[2]);
    point.j_error +=
        2 * front.law.release_per_square(m) * std::abs(point.intensities[m]) * point.intensity_errors[m];
  }
  return point;
}

template CrackPoint integrate_at_front(const SolvedRun<2> &, const CrackFront &, const TipDomain &);
template CrackPoint integrate_at_front(const SolvedRun<3> &, const CrackFront &, const TipDomain &);
} // namespace dmlpg::internal
