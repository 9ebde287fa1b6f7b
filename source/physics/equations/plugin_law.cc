#include "physics/equations/pointwise_law.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
template <int dim>
class PluginLaw : public PointwiseLaw<dim>
{
public:
  PluginLaw(std::shared_ptr<const NonlinearForm<dim>> form, std::vector<unsigned int> materials)
      : form(std::move(form)), materials(std::move(materials))
  {
  }

  bool is_linear() const override { return form->is_linear(); }

  LawPart<dim> part(const unsigned int material, const std::vector<LawEntry> &wanted) const override
  {
    const bool has_state = !is_linear() || std::ranges::count(wanted, LawEntry::term, &LawEntry::column) > 0;
    return {
        wanted, false, has_state,
        [form = form, told = materials.at(material), wanted](const LawPoints<dim> &points, double *results)
        { evaluate(*form, told, wanted, points, results); }};
  }

private:
  static void evaluate(const NonlinearForm<dim> &form, const unsigned int material,
                       const std::vector<LawEntry> &entries, const LawPoints<dim> &points, double *results)
  {
    const std::size_t n = form.n_unknowns() * (dim + 1), n_points = points.positions.size();
    std::vector<double> channels(n), terms(n), tangent(n * n);
    for (std::size_t q = 0; q < n_points; ++q)
    {
      for (std::size_t k = 0; k < n && points.channels != nullptr; ++k)
        channels[k] = points.channels[k * n_points + q];
      std::ranges::fill(terms, 0.);
      std::ranges::fill(tangent, 0.);
      form.evaluate(points.positions[q], material, {channels.data(), n}, {terms.data(), n},
                    {tangent.data(), n * n});
      if (form.is_linear() && q == 0)
        refuse_nonlinear(form, material, points.positions[q], tangent);

      for (std::size_t e = 0; const auto [row, column] : entries)
      {
        double &result = results[e++ * n_points + q];
        result = column < n ? tangent[row * n + column] : terms[row];
        if (column == LawEntry::offset)
          result -= std::inner_product(channels.begin(), channels.end(), &tangent[row * n], 0.);
        if (!std::isfinite(result))
          throw SolveError(fmt::format("the form's flux or source of unknown {}, or a derivative of it, is "
                                       "not finite at {}. Start from values at which it is.",
                                       row / (dim + 1) + 1, describe<dim>(points.positions[q])));
      }
    }
  }

  /** A false claim would give the answer of the form's linearization about zero. */
  static void refuse_nonlinear(const NonlinearForm<dim> &form, const unsigned int material,
                               const Point<dim> &x, const std::vector<double> &tangent)
  {
    const std::size_t n = form.n_unknowns() * (dim + 1);
    std::vector<double> channels(n), terms(n), other(n * n);
    std::iota(channels.begin(), channels.end(), 0.7);
    form.evaluate(x, material, {channels.data(), n}, {terms.data(), n}, {other.data(), n * n});
    if (!std::ranges::equal(tangent, other,
                            [](const double a, const double b)
                            { return std::abs(a - b) <= 1e-9 * std::abs(a); }))
      throw InputError(fmt::format("the form says that it is linear, but at {} its tangent depends on the "
                                   "unknowns. Remove is_linear().",
                                   describe<dim>(x)));
  }

  std::shared_ptr<const NonlinearForm<dim>> form;
  std::vector<unsigned int> materials;
};
} // namespace

template <int dim>
std::shared_ptr<const PointwiseLaw<dim>> law_of_form(std::shared_ptr<const NonlinearForm<dim>> form,
                                                     std::vector<unsigned int> materials)
{
  return std::make_shared<PluginLaw<dim>>(std::move(form), std::move(materials));
}

template std::shared_ptr<const PointwiseLaw<2>> law_of_form(std::shared_ptr<const NonlinearForm<2>>,
                                                            std::vector<unsigned int>);
template std::shared_ptr<const PointwiseLaw<3>> law_of_form(std::shared_ptr<const NonlinearForm<3>>,
                                                            std::vector<unsigned int>);
} // namespace dmlpg::internal
