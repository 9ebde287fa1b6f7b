#include "mesh/faces/quadric.h"

#include "base/gram.h"

namespace dmlpg::internal
{
template <int dim>
std::array<Tensor<1, dim>, dim - 1> tangents_to(const Tensor<1, dim> &normal)
{
  if constexpr (dim == 2)
    return {{dealii::cross_product_2d(normal)}};
  else
  {
    const Tensor<1, dim> across =
        dealii::cross_product_3d(normal, Point<dim>::unit_vector(std::abs(normal[0]) < 0.6 ? 0 : 1));
    return {{across / across.norm(), dealii::cross_product_3d(normal, across) / across.norm()}};
  }
}

template <int dim>
std::optional<Quadric<dim>> Quadric<dim>::through(const std::span<const Point<dim>> points,
                                                  const Point<dim> &origin, const Tensor<1, dim> &normal)
{
  double width = 0, depth = 0;
  for (const Point<dim> &x : points)
  {
    width = std::max(width, x.distance(origin));
    depth = std::max(depth, std::abs((x - origin) * normal));
  }
  if (depth < 1e-6 * width)
    return std::nullopt;

  // The height along the normal is a sum of these functions, each of which is about one at most.
  std::vector<Quadric> terms;
  const auto add = [&](const double offset, const Tensor<1, dim> &slope, const Tensor<2, dim> &curvature)
  {
    Quadric &term = terms.emplace_back();
    term.offset = offset;
    term.slope = slope;
    term.curvature = (curvature + dealii::transpose(curvature)) / 2.;
  };
  add(1, {}, {});
  std::vector<Tensor<1, dim>> axes;
  for (const Tensor<1, dim> &tangent : tangents_to(normal))
    add(0, axes.emplace_back(tangent / width), {});
  axes.push_back(normal / (dim == 2 ? width : depth));
  if (dim == 2)
    add(0, {}, dealii::outer_product(axes[0], axes[0]) + dealii::outer_product(axes[1], axes[1]));
  for (unsigned int i = 0; i < dim && dim == 3; ++i)
    for (unsigned int j = 0; j <= i; ++j)
      add(0, {}, dealii::outer_product(axes[i], axes[j]));

  Gram gram(terms.size());
  Gram::Vector row(terms.size()), sums(terms.size());
  for (const Point<dim> &x : points)
  {
    const Tensor<1, dim> d = x - origin;
    for (std::size_t k = 0; k < terms.size(); ++k)
    {
      row[k] = terms[k].offset + terms[k].slope * d + d * (terms[k].curvature * d);
      sums[k] += row[k] * (d * normal);
    }
    gram.add(row);
  }
  constexpr std::size_t spare_points = 2;
  if (points.size() < terms.size() + spare_points || !gram.null_space(1e-9).empty())
    return std::nullopt;

  Quadric found;
  found.origin = origin;
  found.slope = normal;
  for (std::size_t k = 0; const double factor : gram.solve(sums))
  {
    found.offset -= factor * terms[k].offset;
    found.slope -= factor * terms[k].slope;
    found.curvature -= factor * terms[k++].curvature;
  }
  return found;
}

template std::array<Tensor<1, 2>, 1> tangents_to(const Tensor<1, 2> &);
template std::array<Tensor<1, 3>, 2> tangents_to(const Tensor<1, 3> &);
template class Quadric<2>;
template class Quadric<3>;
} // namespace dmlpg::internal
