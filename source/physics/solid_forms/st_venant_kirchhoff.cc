#include "physics/solid_forms/solid_forms.h"

namespace dmlpg::internal
{
namespace
{
/** P = F S(E) with E = (FᵀF - 1) / 2. Its tangent is F_ck C_kilj F_dl + δ_cd S_ij. */
template <int dim>
class StVenantKirchhoff final : public SolidForm<dim>
{
public:
  explicit StVenantKirchhoff(SharedForm<dim> at_small_strain) : law(std::move(at_small_strain)) {}

  bool is_mixed() const override { return law->is_mixed(); }

  void evaluate(const typename SolidForm<dim>::Points points,
                const std::span<SolidResponse> responses) const override
  {
    thread_local std::vector<SolidPoint<dim>> strained;
    strained.assign(points.begin(), points.end());
    for (SolidPoint<dim> &point : strained)
      point.gradient += dealii::transpose(point.gradient) * point.gradient / 2;
    law->evaluate(strained, responses);
    for (auto response = responses.begin(); const SolidPoint<dim> &point : points)
      push_forward(checked_deformation(point), *response++);
  }

private:
  static void push_forward(const Tensor<2, 3> &deformation, SolidResponse &response)
  {
    constexpr auto channel = SolidResponse::channel;
    const auto turn = [&](const SolidResponse::Row &row)
    {
      SolidResponse::Row turned = row;
      for (unsigned int c = 0; c < 3; ++c)
        for (unsigned int i = 0; i < 3; ++i)
          turned[channel(c, i)] = deformation[c][0] * row[channel(0, i)] +
                                  deformation[c][1] * row[channel(1, i)] +
                                  deformation[c][2] * row[channel(2, i)];
      return turned;
    };

    // The tangent is symmetric, so its columns are turned as the rows of the transpose.
    std::array<SolidResponse::Row, SolidResponse::n_channels> half{};
    for (unsigned int row = 0; row < half.size(); ++row)
      for (unsigned int column = 0; const double entry : turn(response.tangent[row]))
        half[column++][row] = entry;
    std::ranges::transform(half, response.tangent.begin(), turn);

    for (unsigned int c = 0; c < 3; ++c)
      for (unsigned int i = 0; i < 3; ++i)
        for (unsigned int j = 0; j < 3; ++j)
          response.tangent[channel(c, i)][channel(c, j)] += response.flux[channel(i, j)];
    response.flux = turn(response.flux);
  }

  SharedForm<dim> law;
};
} // namespace

template <int dim>
SharedForm<dim> make_st_venant_kirchhoff(SharedForm<dim> at_small_strain)
{
  return std::make_shared<StVenantKirchhoff<dim>>(std::move(at_small_strain));
}

template SharedForm<2> make_st_venant_kirchhoff(SharedForm<2>);
template SharedForm<3> make_st_venant_kirchhoff(SharedForm<3>);
} // namespace dmlpg::internal
