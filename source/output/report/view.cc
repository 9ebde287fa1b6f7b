#include "output/report/view.h"

#include "mesh/cell_points.h"
#include "output/report/bitmap.h"

#include <fmt/format.h>

#include <cmath>

namespace dmlpg::internal
{
namespace
{
/** The square root prefers a part of each boundary to the whole of a few. */
Tensor<1, 3> best_direction(const Problem<3> &problem)
{
  // Off the diagonals, so that the corners of a box do not cover each other.
  std::array<Tensor<1, 3>, 8> directions;
  for (unsigned int d = 0; d < directions.size(); ++d)
    directions[d] = Tensor<1, 3>({d & 1U ? -0.5 : 0.5, d & 2U ? 0.7 : -0.7, d & 4U ? -0.51 : 0.51});

  std::array<double, 8> scores{};
  EntityPoints<3> points(*problem.mesh, 1);
  const auto score = [&](const std::vector<Entity> &entities)
  {
    std::array<double, 8> seen{};
    for (const Entity &entity : entities)
    {
      points.reinit(entity);
      for (unsigned int d = 0; d < directions.size(); ++d)
        seen[d] += std::max(points.normal(0) * directions[d], 0.) / entities.size();
    }
    for (unsigned int d = 0; d < directions.size(); ++d)
      scores[d] += std::sqrt(seen[d]);
  };
  score(problem.mesh->boundary_faces());
  for (const BoundaryPart<3> &part : problem.boundaries)
    score(part.entities);

  unsigned int best = 0;
  for (unsigned int d = 1; d < directions.size(); ++d)
    if (scores[d] > 1.1 * scores[best])
      best = d;
  return directions[best] / directions[best].norm();
}
} // namespace

template <int dim>
View<dim>::View(const Problem<dim> &problem, [[maybe_unused]] const bool from_behind)
{
  const Mesh<dim> &mesh = *problem.mesh;
  centre = (mesh.bounds().first + mesh.bounds().second) / 2;
  if constexpr (dim == 2)
  {
    axes[0][0] = 1;
    axes[1][1] = -1;
  }
  else
  {
    axes[2] = best_direction(problem) * (from_behind ? -1. : 1.);
    axes[0] = Tensor<1, 3>({-axes[2][1], axes[2][0], 0}) / std::hypot(axes[2][0], axes[2][1]);
    axes[1] = dealii::cross_product_3d(axes[0], axes[2]);
  }

  low.fill(INFINITY);
  high.fill(-INFINITY);
  for (const Point<dim> &x : mesh.nodes())
    include(x);
  for (const Entity &face : mesh.boundary_faces())
    if (mesh.is_curved(face.cell))
      for (const Point<dim> &x : mesh.curved_points(face.cell))
        include(x);
}

template <int dim>
void View<dim>::include(const Point<dim> &x)
{
  for (unsigned int i = 0; i < 2; ++i)
  {
    low[i] = std::min(low[i], axes[i] * (x - centre));
    high[i] = std::max(high[i], axes[i] * (x - centre));
  }
}

template <int dim>
View<dim> View<dim>::fitted(const Spot room, const double margin) const
{
  View view = *this;
  view.zoom = Bitmap::density * std::min((room.x - 2 * margin) / (high[0] - low[0]),
                                         (room.y - 2 * margin) / (high[1] - low[1]));
  for (unsigned int i = 0; i < 2; ++i)
  {
    view.size[i] = std::lround((high[i] - low[i]) * view.zoom + 2 * margin * Bitmap::density);
    view.origin[i] = (view.size[i] - (high[i] + low[i]) * view.zoom) / 2;
  }
  return view;
}

template <int dim>
void View<dim>::draw_axes(Svg &svg, const Spot at) const
{
  for (unsigned int i = 0; i < dim; ++i)
  {
    const Spot step{axes[0][i], axes[1][i]};
    const double reach = 26 + 8 / std::hypot(step.x, step.y);
    draw_arrow(svg, at, {at.x + 26 * step.x, at.y + 26 * step.y}, "#555");
    svg.text({at.x + reach * step.x, at.y + reach * step.y - 1}, std::string(1, "xyz"[i]),
             Svg::Anchor::middle, R"(font-style="italic")");
  }
}

void draw_arrow(Svg &svg, const Spot tail, const Spot tip, const std::string &colour)
{
  const double length = std::hypot(tip.x - tail.x, tip.y - tail.y);
  svg.add(
      fmt::format("<path transform=\"translate({0:.1f} {1:.1f}) rotate({2:.1f})\" "
                  "d=\"M{3:.1f} 0H-5M-1 0l-5 2v-4z\" fill=\"{4}\" stroke=\"{4}\" stroke-width=\"1.3\"/>\n",
                  tip.x, tip.y, std::atan2(tip.y - tail.y, tip.x - tail.x) * 180 / std::numbers::pi,
                  -std::max(length, 5.), colour));
}

template class View<2>;
template class View<3>;
} // namespace dmlpg::internal
