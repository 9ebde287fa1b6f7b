#pragma once

#include "postprocess/point_locator.h"
#include "postprocess/record.h"
#include "postprocess/run.h"

namespace dmlpg::internal
{
/** A field's value and gradient at a point, with the flux that the material there gives them. */
template <int dim>
struct State
{
  Tensor<1, dim> value;
  Tensor<2, dim> gradient;
  Tensor<2, dim> flux;
  double hoop_strain = 0; // Of a ring.
  double hoop_stress = 0;
  std::optional<double> temperature;      // If it was solved for beside the displacement.
  std::optional<StressValue<dim>> of_law; // If a SolidForm has given the flux.
};

template <int dim>
Triple to_triple(const Tensor<1, dim> &vector)
{
  return {vector[0], vector[1], dim == 3 ? vector[dim - 1] : 0};
}

/** The sum of the weights. */
template <int dim>
double cell_volume(const CellPoints<dim> &points)
{
  double volume = 0;
  for (unsigned int q = 0; q < points.size(); ++q)
    volume += points.JxW(q);
  return volume;
}

/** A run that can be asked for its state anywhere. Many threads may ask at once. */
template <int dim>
class SolvedRun
{
public:
  /** `locator` may be that of another run on the same mesh. */
  explicit SolvedRun(Run<dim> run, std::shared_ptr<const PointLocator<dim>> locator = nullptr);

  const Run<dim> &run() const { return data; }
  const Problem<dim> &problem() const { return *data.problem; }
  const Mesh<dim> &mesh() const { return *data.problem->mesh; }
  const Field<dim> &field() const { return *data.solution.field; }
  const PointLocator<dim> &locator() const { return *cell_finder; }

  /** Whether the flux is a stress that is known in all three directions, in 2D too. */
  bool has_principal_stresses() const { return knows_whole_stress; }

  /** `of_law` is what the field's sampler has for the point, if anything. */
  State<dim> state(Index cell, const Point<dim> &x, const FieldValue<dim> &field_value,
                   const StressValue<dim> *of_law = nullptr) const;

  /** For a few points. StateSampler is much faster where the reference points repeat. */
  std::vector<State<dim>> states(Index cell, const std::vector<Point<dim>> &reference_points,
                                 Gradient gradient) const;

  /** Needs an exact solution, and throws an InputError where that is not finite. */
  State<dim> exact_state(Index cell, const Point<dim> &x) const;

  /** The same at all points. If one is singular, it throws or else leaves NaNs there. */
  void exact_states(const CellPoints<dim> &points, bool throws, std::vector<State<dim>> &states) const;

  /** Nothing if there is no exact solution, or if x is one of its singular points. */
  std::optional<State<dim>> exact_state_if_regular(Index cell, const Point<dim> &x) const;
  std::optional<Reading> exact_reading(Index cell, const Point<dim> &x) const;

  Reading reading(const Material<dim> &material, const Point<dim> &x, const State<dim> &state) const;

  /** If it has them. In descending order. */
  Triple principal_stresses(const Material<dim> &material, const Point<dim> &x,
                            const State<dim> &state) const;

  /** The von Mises stress, or its like in another model. */
  double intensity(const Material<dim> &material, const Point<dim> &x, const State<dim> &state) const;

  /** With the recovered gradient. */
  Reading reading(const CellPoint<dim> &where) const;

  /** The norm of the material's tangent. */
  double stiffness(Index cell, const Point<dim> &x) const;

private:
  State<dim> exact_state_of(Index cell, const Point<dim> &x, const FieldValue<dim> &exact) const;
  State<dim> state_in(const Material<dim> &material, Index cell, const Point<dim> &x,
                      const FieldValue<dim> &field_value) const;

  State<dim> state_of_law(const FieldValue<dim> &field_value, const StressValue<dim> &of_law) const;

  struct Law
  {
    std::optional<Tensor<4, dim>> uniform_tangent;
    bool has_initial_flux;
  };

  Run<dim> data;
  std::shared_ptr<const PointLocator<dim>> cell_finder;
  std::vector<Law> laws;
  double flux_sign;
  bool knows_whole_stress;
};

/** Results without runs, which know the components that this problem has. */
template <int dim>
Results empty_results(const Problem<dim> &problem, std::string title = {});

/** The runs of one level. */
template <int dim>
using SolvedRuns = std::vector<std::shared_ptr<const SolvedRun<dim>>>;

/** Evaluates a run at fixed reference points in one cell after another. One per thread. */
template <int dim>
class StateSampler
{
public:
  /** The cells are those of `host`, which may be another mesh of the run's body. */
  StateSampler(const SolvedRun<dim> &run, const Problem<dim> &host,
               const std::vector<Point<dim>> &reference_points);

  /** Holds until the next call. */
  const std::vector<State<dim>> &evaluate(const CellPoints<dim> &points, Gradient gradient);

private:
  CellPoint<dim> locate(const Point<dim> &x, Index host_cell);
  void evaluate_on_other_mesh(const CellPoints<dim> &points, Gradient gradient);

  const SolvedRun<dim> *run;
  const Problem<dim> *host;
  std::unique_ptr<FieldSampler<dim>> sampler; // Null on another mesh.
  std::vector<State<dim>> states;
  Index last_cell = no_index;
};
} // namespace dmlpg::internal
