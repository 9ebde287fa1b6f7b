#include "space/mirrors.h"

#include <deal.II/base/symmetric_tensor.h>

#include <algorithm>
#include <bit>

namespace dmlpg::internal
{
template <int dim>
Mirrors<dim>::Mirrors(const Problem<dim> &problem, std::vector<SymmetryPlane<dim>> found)
    : n_nodes(problem.mesh->n_nodes()), is_scalar(problem.n_components() == 1), planes(std::move(found))
{
  const Tensor<2, dim> identity = dealii::unit_symmetric_tensor<dim>();
  products.push_back({0, identity, {}, identity});
  planes.resize(std::min<std::size_t>(planes.size(), std::numeric_limits<PlaneSet>::digits));
  if (planes.empty())
    return;

  symmetric_at.resize(n_nodes);
  broken_at.resize(n_nodes);
  for (unsigned int p = 0; p < planes.size(); ++p)
  {
    for (const Index node : planes[p].nodes)
      symmetric_at[node] |= 1U << p;
    for (const Index node : planes[p].broken_nodes)
      broken_at[node] |= 1U << p;
  }
  for (const PlaneSet meeting : symmetric_at)
    add_products(meeting);
}

template <int dim>
void Mirrors<dim>::add_products(const PlaneSet meeting)
{
  for (PlaneSet subset = meeting; subset != 0; subset = (subset - 1) & meeting)
  {
    const bool has_room = products.size() < no_index / n_nodes;
    if (!has_room || std::ranges::count(products, subset, &Product::planes) > 0)
      continue;

    // Reflections in planes at right angles commute, and each leaves the others' normals alone.
    Product product = products.front();
    bool is_square = true;
    for (PlaneSet left = subset; left != 0; left &= left - 1)
    {
      const SymmetryPlane<dim> &plane = planes[std::countr_zero(left)];
      is_square &= (product.on_points * plane.normal - plane.normal).norm() < 1e-5;
      product.on_points = plane.reflection() * product.on_points;
      product.shift = plane.mirrored(Point<dim>(product.shift));
    }
    product.planes = subset;
    if (!is_scalar)
      product.on_values = product.on_points;
    if (is_square)
      products.push_back(product);
  }
}

template <int dim>
Tensor<2, dim> Mirrors<dim>::odd_components(const Index node) const
{
  AssertIndexRange(node, n_nodes);
  Tensor<2, dim> projector;
  if (is_scalar || empty())
    return projector;
  for (PlaneSet left = symmetric_at[node]; left != 0; left &= left - 1)
  {
    const Tensor<1, dim> &normal = planes[std::countr_zero(left)].normal;
    if (const Tensor<1, dim> rest = normal - projector * normal; rest.norm() > 1e-3)
      projector += dealii::outer_product(rest, rest / rest.norm_square());
  }
  return projector;
}

template <int dim>
void Mirrors<dim>::add_images(const double radius, std::vector<Member> &members) const
{
  Assert(!members.empty(), dealii::ExcEmptyObject());
  if (empty())
    return;

  PlaneSet reached = 0, broken = 0;
  for (const Member &member : members)
  {
    reached |= symmetric_at[member.index];
    broken |= broken_at[member.index];
  }

  // The body lies on one side of a plane, so an image is never nearer than its node.
  const Point<dim> center = members.front().point;
  const std::size_t n_originals = members.size();
  for (Index k = 1; k < products.size(); ++k)
  {
    const Product &product = products[k];
    if ((product.planes & reached & ~broken) != product.planes)
      continue;
    for (std::size_t j = 0; j < n_originals; ++j)
    {
      const Member original = members[j];
      const Point<dim> image(product.on_points * original.point + product.shift);
      if ((symmetric_at[original.index] & product.planes) == 0 &&
          image.distance_square(center) < radius * radius)
        members.push_back({original.index + k * n_nodes, original.site, image});
    }
  }
}

template class Mirrors<2>;
template class Mirrors<3>;
} // namespace dmlpg::internal
