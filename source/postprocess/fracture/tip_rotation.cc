#include "postprocess/fracture/tip_rotation.h"

#include "postprocess/cell_sums.h"

namespace dmlpg::internal
{
template <int dim>
Tensor<2, 3> rotation_of_domain(const SolvedRun<dim> &run, const CrackFront &front, const TipDomain &domain)
{
  constexpr unsigned int volume_slot = dim * dim; // After the components of ∇u.
  const auto make_summand = [&]() -> CellSummand
  {
    const auto points =
        std::make_shared<CellPoints<dim>>(run.mesh(), reference_rule<dim>(run.mesh().is_simplex(), 2));
    const std::shared_ptr<FieldSampler<dim>> sampler = run.field().sampler(points->reference_points());
    return [&domain, points, sampler](const Index k, const std::span<double> sums)
    {
      points->reinit(domain.cells[k].index);
      const std::span<const FieldValue<dim>> values = sampler->evaluate(*points, Gradient::own);
      for (unsigned int q = 0; q < points->size(); ++q)
      {
        for (unsigned int c = 0; c < dim; ++c)
          for (unsigned int i = 0; i < dim; ++i)
            sums[c * dim + i] += values[q].gradient[c][i] * points->JxW(q);
        sums[volume_slot] += points->JxW(q);
      }
    };
  };
  const std::vector<double> sums =
      sum_over_cells(run.problem().ranks, domain.cells.size(), volume_slot + 1, make_summand);

  Tensor<2, 3> rotation;
  for (unsigned int c = 0; c < dim; ++c)
    for (unsigned int i = 0; i < dim; ++i)
      rotation[c][i] = (sums[c * dim + i] - sums[i * dim + c]) / (2 * sums[volume_slot]);
  if (!front.is_half)
    return rotation;

  const Tensor<2, 3> &axes = domain.frame.axes;
  const Tensor<2, 3> on_plane =
      dealii::outer_product(axes[0], axes[0]) + dealii::outer_product(axes[2], axes[2]);
  return on_plane * rotation * on_plane + front.ligament_rotation;
}

template Tensor<2, 3> rotation_of_domain(const SolvedRun<2> &, const CrackFront &, const TipDomain &);
template Tensor<2, 3> rotation_of_domain(const SolvedRun<3> &, const CrackFront &, const TipDomain &);
} // namespace dmlpg::internal
