#include "postprocess/adaptive/misfits.h"

#include "physics/boundaries/entity_shape.h"
#include "physics/data/subdivision.h"
#include "physics/joints/joint.h"
#include "physics/solid_forms/solid_laws.h"
#include "physics/supports.h"
#include "postprocess/face_states.h"

namespace dmlpg::internal
{
namespace
{
/** A rough face is tried at no more than so many of its pieces. */
constexpr std::size_t most_tried_pieces = 100;

/** Under a formula, the misfit is the very error of the peak that the formula makes. */
constexpr double weight_of_formula = 3;

template <int dim>
class FaceMisfit
{
public:
  FaceMisfit(const SolvedRun<dim> &run, const Entity &face) : run(run), problem(run.problem()), face(face)
  {
    for (const BoundaryPart<dim> &part : problem.boundaries)
      if (std::binary_search(part.entities.begin(), part.entities.end(), face))
        parts.push_back(&part);
  }

  template <typename Points>
  double largest(const Points &points, const std::vector<State<dim>> &states) const
  {
    double misfit = 0;
    for (unsigned int q = 0; q < points.size(); ++q)
      misfit = std::max(misfit, at(points.point(q), points.normal(q), states[q]));
    return misfit;
  }

  bool has_formula() const
  {
    return std::ranges::any_of(parts, [](const BoundaryPart<dim> *part) { return bool(part->rough); });
  }

  double weight() const { return dim == 2 && has_formula() ? weight_of_formula : 1; }

  /** A sample of those of its loads. They crowd where a load peaks. */
  std::vector<ReferencePiece<dim>> pieces() const
  {
    std::vector<ReferencePiece<dim>> chosen;
    for (const BoundaryPart<dim> *part : parts)
      if (part->rough)
      {
        const std::span<const ReferencePiece<dim>> all = part->rough->pieces_of(face);
        for (std::size_t i = 0; i < all.size(); i += all.size() / most_tried_pieces + 1)
          chosen.push_back(all[i]);
      }
    return chosen;
  }

private:
  double at(const Point<dim> &x, const Tensor<1, dim> &normal, const State<dim> &state) const
  {
    // Its flux is then not the one that the loads balance.
    if (problem.is_coupled || (problem.solid_laws && problem.solid_laws->is_finite) ||
        (problem.assembly && is_among(problem.assembly->acting_faces, face)))
      return missed_value(x, normal, state);
    Tensor<1, dim> residual = state.flux * normal;
    NodeSupport<dim> support{};
    for (const BoundaryPart<dim> *part : parts)
    {
      if (part->load)
        residual -= part->load(x, normal, face.cell);
      if (part->film)
        residual += part->film(x, normal, face.cell) * state.value;
      for (unsigned int c = 0; c < problem.n_components(); ++c)
        if (part->prescribed[c] || part->is_rigid)
          add_constraint<dim>(support, Point<dim>::unit_vector(c), 0);
      if (part->is_symmetry || part->is_sliding)
        add_constraint<dim>(support, normal, 0);
    }
    return (residual - support.fixed * residual).norm() + missed_value(x, normal, state);
  }

  /** The nodes alone follow a prescribed formula. What they miss of it would change the flux by so much. */
  double missed_value(const Point<dim> &x, const Tensor<1, dim> &normal, const State<dim> &state) const
  {
    double missed = 0;
    for (const BoundaryPart<dim> *part : parts)
      for (unsigned int c = 0; c < problem.n_components() && part->rough && !part->yields; ++c)
        if (part->prescribed[c])
          missed = std::hypot(missed, part->prescribed[c](x, normal) - state.value[c]);
    return missed == 0 ? 0
                       : missed * run.stiffness(face.cell, x) /
                             std::pow(EntityShape<dim>(run.mesh(), face).size(), 1. / (dim - 1));
  }

  const SolvedRun<dim> &run;
  const Problem<dim> &problem;
  Entity face;
  std::vector<const BoundaryPart<dim> *> parts;
};
} // namespace

template <int dim>
std::vector<float> traction_misfits(const SolvedRun<dim> &run)
{
  const Mesh<dim> &mesh = run.mesh();
  const IndexRange own = run.problem().ranks.share(mesh.n_cells());
  std::vector<float> misfits(own.size());
  const auto make_worker = [&]() -> std::function<void(IndexRange)>
  {
    return [&, plain = std::make_shared<FaceStates<dim>>(run, 2),
            close = std::make_shared<FaceStates<dim>>(run, 5)](const IndexRange cells)
    {
      const std::vector<Entity> &faces = mesh.boundary_faces();
      for (auto face = std::lower_bound(faces.begin(), faces.end(), Entity{cells.begin, 0});
           face != faces.end() && face->cell < cells.end; ++face)
      {
        const FaceMisfit<dim> misfit(run, *face);
        const std::vector<State<dim>> &states = plain->evaluate(*face);
        double largest = misfit.largest(plain->points(), states);
        if (misfit.has_formula())
        {
          const std::vector<State<dim>> &more = close->evaluate(*face);
          largest = std::max(largest, misfit.largest(close->points(), more));
        }
        if (const std::vector<ReferencePiece<dim>> pieces = misfit.pieces(); !pieces.empty())
        {
          const PiecePoints<dim> fine(mesh, *face, pieces, 1);
          largest =
              std::max(largest, misfit.largest(fine, run.states(face->cell, fine.in_cell().reference_points(),
                                                                Gradient::recovered)));
        }
        misfits[face->cell - own.begin] =
            std::max<double>(misfits[face->cell - own.begin], misfit.weight() * largest);
      }
    };
  };
  run.problem().ranks.all_or_none([&] { for_each_piece_with_worker(own, 1024, make_worker); });
  return misfits;
}

template std::vector<float> traction_misfits(const SolvedRun<2> &);
template std::vector<float> traction_misfits(const SolvedRun<3> &);
} // namespace dmlpg::internal
