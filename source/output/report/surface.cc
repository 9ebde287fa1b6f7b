#include "output/report/surface.h"

#include <cmath>
#include <numeric>

namespace dmlpg::internal
{
template <int dim>
Surface<dim>::Surface(const Problem<dim> &problem, const View<dim> &view, const PainterFactory &make_shift)
    : problem(&problem), width(view.width()), height(view.height()), pixels(width * height)
{
  const Mesh<dim> &mesh = *problem.mesh;
  std::map<const Lattice *, CellPoints<dim>> mapped;
  std::map<const Lattice *, Painter> shifters;
  std::vector<double> shifts;
  std::vector<Tensor<1, 3>> corners;
  const auto add = [&](const Entity &entity)
  {
    const Lattice &lattice = lattice_for(entity, view);
    CellPoints<dim> &points = mapped.try_emplace(&lattice, mesh, lattice.points).first->second;
    points.reinit(entity.cell);
    corners.resize(points.size());
    shifts.assign(dim * points.size(), 0);
    if (make_shift)
    {
      Painter &shift = shifters[&lattice];
      if (!shift)
        shift = make_shift(lattice.points);
      shift(points, shifts);
    }
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      Point<dim> x = points.point(q);
      for (unsigned int i = 0; i < dim; ++i)
        x[i] += shifts[i * points.size() + q];
      corners[q] = view.project(x);
    }
    for (unsigned int t = 0; const auto &[a, b, c] : lattice.triangles)
      fill({corners[a], corners[b], corners[c]}, facets.size(), t++);
    facets.push_back({entity, &lattice});
  };
  if constexpr (dim == 2)
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      add({cell, VertexMask((1U << mesh.vertices_per_cell()) - 1)});
  else
    std::ranges::for_each(mesh.boundary_faces(), add);
}

template <int dim>
const typename Surface<dim>::Lattice &Surface<dim>::lattice_for(const Entity &entity, const View<dim> &view)
{
  constexpr double longest_side = 6;
  const Mesh<dim> &mesh = *problem->mesh;
  std::array<unsigned int, 4> vertices{};
  unsigned int n_vertices = 0;
  for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
    if (entity.has_vertex(a))
      vertices[n_vertices++] = a;
  const auto projected = [&](const unsigned int i)
  { return view.project(mesh.node(mesh.cell_nodes(entity.cell)[vertices[i]])); };
  const double side = std::max((projected(1) - projected(0)).norm(), (projected(2) - projected(0)).norm());
  const unsigned int n = std::min(std::bit_ceil(1 + static_cast<unsigned int>(side / longest_side)), 32U);

  Lattice &lattice = lattices[{entity.vertices, n}];
  if (!lattice.points.empty())
    return lattice;
  const std::vector<Point<dim>> &corners = LagrangeShapes<dim>::get(mesh.is_simplex(), 1).support_points();
  const Point<dim> &origin = corners[vertices[0]];
  const auto row_length = [&](const unsigned int j) { return n_vertices == 3 ? n + 1 - j : n + 1; };
  for (unsigned int j = 0; j <= n; ++j)
    for (unsigned int i = 0; i < row_length(j); ++i)
    {
      const unsigned int here = lattice.points.size();
      const unsigned int above = here + row_length(j);
      lattice.points.push_back(origin + (corners[vertices[1]] - origin) * (double(i) / n) +
                               (corners[vertices[2]] - origin) * (double(j) / n));
      if (j < n && i + 1 < row_length(j))
        lattice.triangles.push_back({here, here + 1, above});
      if (j < n && i + 1 < row_length(j + 1))
        lattice.triangles.push_back({here + 1, above + 1, above});
    }
  return lattice;
}

template <int dim>
void Surface<dim>::fill(const std::array<Tensor<1, 3>, 3> &corners, const Index facet,
                        const unsigned int triangle)
{
  // Triangles overlap a little, which closes the cracks between curved facets that are cut differently.
  constexpr double overlap = 0.03;
  const auto pixel_range = [&](const unsigned int axis, const int count)
  {
    const auto [low, high] = std::minmax({corners[0][axis], corners[1][axis], corners[2][axis]});
    return std::pair(std::max<int>(low + 0.4, 0), std::min<int>(high + 0.6, count));
  };
  const auto [left, right] = pixel_range(0, width);
  const auto [top, bottom] = pixel_range(1, height);
  const Tensor<1, 3> u = corners[1] - corners[0];
  const Tensor<1, 3> v = corners[2] - corners[0];
  Tensor<1, 3> normal = dealii::cross_product_3d(u, v);
  const double area = normal[2];
  if (left >= right || top >= bottom || !(std::abs(area) > 1e-3 * normal.norm()))
    return;
  normal /= std::copysign(normal.norm(), area);
  const double inverse_area = 1 / area;

  for (int y = top; y < bottom; ++y)
    for (int x = left; x < right; ++x)
    {
      const double dx = x + 0.5 - corners[0][0];
      const double dy = y + 0.5 - corners[0][1];
      const float s = (dx * v[1] - dy * v[0]) * inverse_area;
      const float t = (dy * u[0] - dx * u[1]) * inverse_area;
      const float depth = corners[0][2] + s * u[2] + t * v[2];
      if (Pixel &pixel = pixels[y * width + x];
          s >= -overlap && t >= -overlap && s + t <= 1 + overlap && depth > pixel.depth)
        pixel = {facet, triangle, {s, t}, depth, {float(normal[0]), float(normal[1]), float(normal[2])}};
    }
}

template <int dim>
std::vector<typename Surface<dim>::Layer> Surface<dim>::paint(const unsigned int n_layers,
                                                              const PainterFactory &make_painter) const
{
  // The pixels of each facet, as linked lists.
  std::vector<Index> first(facets.size(), no_index);
  std::vector<Index> next(pixels.size());
  for (Index p = 0; p < pixels.size(); ++p)
    if (pixels[p].facet != no_index)
      next[p] = std::exchange(first[pixels[p].facet], p);

  struct Brush
  {
    CellPoints<dim> points;
    Painter painter;
    std::vector<double> values;
  };
  std::vector<Layer> layers(n_layers, Layer(pixels.size(), NAN));
  const auto paint_facet = [&](const Index facet, Brush &brush)
  {
    brush.points.reinit(facets[facet].entity.cell);
    brush.painter(brush.points, brush.values);
    for (Index p = first[facet]; p != no_index; p = next[p])
    {
      const auto [a, b, c] = facets[facet].lattice->triangles[pixels[p].triangle];
      const auto [s, t] = pixels[p].weights;
      for (unsigned int l = 0; l < n_layers; ++l)
      {
        const double *values = &brush.values[l * brush.points.size()];
        const auto [low, high] = std::minmax({values[a], values[b], values[c]}); // For the overlap.
        layers[l][p] =
            std::clamp(values[a] + s * (values[b] - values[a]) + t * (values[c] - values[a]), low, high);
      }
    }
  };
  const auto make_worker = [&]() -> std::function<void(IndexRange)>
  {
    return [&, brushes = std::map<const Lattice *, Brush>()](const IndexRange piece) mutable
    {
      for (Index facet = piece.begin; facet < piece.end; ++facet)
        if (const Lattice *lattice = facets[facet].lattice; first[facet] != no_index)
        {
          if (!brushes.contains(lattice))
            brushes.emplace(lattice, Brush{{*problem->mesh, lattice->points},
                                           make_painter(lattice->points),
                                           std::vector<double>(n_layers * lattice->points.size())});
          paint_facet(facet, brushes.at(lattice));
        }
    };
  };
  for_each_piece_with_worker({0, Index(facets.size())}, 128, make_worker);
  return layers;
}

template <int dim>
bool Surface<dim>::is_outline(const Pixel &a, const Pixel &b, const unsigned int axis) const
{
  if (a.facet == b.facet)
    return false;
  if (a.facet == no_index || b.facet == no_index)
    return true;
  const auto material = [&](const Pixel &p) { return problem->cell_materials[facets[p.facet].entity.cell]; };
  const auto is_off_plane = [&](const Pixel &p)
  { return std::abs(p.normal[axis] + p.normal[2] * (b.depth - a.depth)) > 2; };
  const bool is_crease = std::inner_product(a.normal.begin(), a.normal.end(), b.normal.begin(), 0.) < 0.75;
  return material(a) != material(b) || is_crease || is_off_plane(a) || is_off_plane(b);
}

template <int dim>
Bitmap Surface<dim>::shade(const std::function<unsigned int(std::size_t, const Entity &)> &colour) const
{
  constexpr std::array<float, 3> light{-0.3, -0.6, 0.74};
  Bitmap bitmap{unsigned(width), unsigned(height), std::vector(pixels.size(), Bitmap::blank)};
  for (std::size_t p = 0; p + width < pixels.size(); ++p)
  {
    const Pixel &pixel = pixels[p];
    if (is_outline(pixel, pixels[p + 1], 0) || is_outline(pixel, pixels[p + width], 1))
      bitmap.pixels[p] = Bitmap::outline;
    else if (pixel.facet != no_index)
    {
      const double lit =
          dim == 2 ? 1 : std::inner_product(light.begin(), light.end(), pixel.normal.begin(), 0.);
      bitmap.pixels[p] = Bitmap::pixel(colour(p, facets[pixel.facet].entity),
                                       std::clamp(1 - lit, 0., 1.) * (Bitmap::n_shades - 0.5));
    }
  }
  return bitmap;
}

template <int dim>
bool Surface<dim>::hides(const Tensor<1, 3> &projected) const
{
  const Pixel &pixel = pixels[std::clamp<int>(projected[1], 0, height - 1) * width +
                              std::clamp<int>(projected[0], 0, width - 1)];
  return pixel.facet != no_index && (pixel.depth - projected[2]) * pixel.normal[2] > 2;
}

template class Surface<2>;
template class Surface<3>;
} // namespace dmlpg::internal
