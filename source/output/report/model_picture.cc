#include "output/report/model_marks.h"
#include "output/report/pictures.h"
#include "output/report/surface.h"

#include <fmt/format.h>

#include <cmath>

namespace dmlpg::internal
{
namespace
{
// The colours of the bitmap: the materials, the nodes, and then the boundaries.
constexpr unsigned int node_colour = material_tints.size();

unsigned int part_colour(const std::size_t part)
{
  return node_colour + 1 + part % n_part_colours;
}

std::vector<unsigned int> model_palette()
{
  std::vector<unsigned int> palette(material_tints.begin(), material_tints.end());
  palette.push_back(0x484848);
  palette.insert(palette.end(), distinct_colours.begin(), distinct_colours.begin() + n_part_colours);
  return palette;
}

/** The model as seen from one side. */
template <int dim>
class ModelPanel
{
public:
  ModelPanel(const Problem<dim> &problem, const View<dim> &view, const Spot corner)
      : problem(problem), mesh(*problem.mesh), view(view), corner(corner), surface(problem, view)
  {
  }

  void draw_body(Svg &svg) const
  {
    std::map<Entity, unsigned int> face_colours;
    for (std::size_t b = 0; b < problem.boundaries.size(); ++b)
      for (const Entity &entity : problem.boundaries[b].entities)
        if (entity.dimension() == 2)
          face_colours.emplace(entity, part_colour(b));
    Bitmap bitmap = surface.shade(
        [&](std::size_t, const Entity &facet) -> unsigned int
        {
          const auto found = face_colours.find(facet);
          return found != face_colours.end() ? found->second
                                             : problem.material_section(facet.cell) % material_tints.size();
        });
    for (std::size_t b = 0; b < problem.boundaries.size(); ++b)
      for (const Entity &entity : problem.boundaries[b].entities)
        if (entity.dimension() < 2)
          trace(bitmap, entity, part_colour(b));
    dot_nodes(bitmap);
    bitmap.draw(svg, corner, model_palette());
  }

  /** Arrows for a load, and a wedge for each direction that is held. */
  void draw_symbols(Svg &svg, const BoundaryPart<dim> &part, const std::string &colour) const
  {
    for (const Anchor<dim> &anchor : spread_anchors(part))
    {
      if (anchor.load.norm() > 0)
      {
        const Tensor<1, 3> arrow = 26. * view.turn(anchor.load);
        const double back = anchor.is_pushed() ? 1 : 0;
        const Spot at = beside(anchor, anchor.load);
        const Spot tail{at.x - back * arrow[0], at.y - back * arrow[1]};
        draw_arrow(svg, tail, {tail.x + arrow[0], tail.y + arrow[1]}, dim == 2 ? colour : "#1a1a1a");
      }
      for (const Tensor<1, dim> &direction : anchor.held)
        draw_wedge(svg, anchor, direction, colour);
    }
  }

  void draw_probe(Svg &svg, const std::string &name, const Point<dim> &x) const
  {
    const Spot at = on_page(view.project(x));
    draw_probe_symbol(svg, at, surface.hides(view.project(x)));
    const std::string label = shortened(name, 140);
    const bool is_left = at.x + text_width(label) + 10 > corner.x + view.width() / Bitmap::density;
    svg.text({at.x + (is_left ? -7 : 7), at.y - 9}, label, is_left ? Svg::Anchor::end : Svg::Anchor::start,
             R"(stroke="#fff" stroke-width="4" stroke-linejoin="round" paint-order="stroke")");
  }

  static void draw_probe_symbol(Svg &svg, const Spot at, const bool is_hidden)
  {
    svg.add(fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"4\" fill=\"{}\" stroke=\"{}\"/>\n", at.x,
                        at.y, is_hidden ? "#fff" : "#000", is_hidden ? "#000" : "#fff"));
  }

private:
  Spot on_page(const Tensor<1, 3> &projected) const
  {
    return {corner.x + projected[0] / Bitmap::density, corner.y + projected[1] / Bitmap::density};
  }

  void dot(Bitmap &bitmap, const Point<dim> &x, const double radius, const unsigned int colour) const
  {
    const Tensor<1, 3> at = view.project(x);
    if (surface.hides(at))
      return;
    for (int j = std::max<int>(at[1] - radius, 0); j < std::min<double>(at[1] + radius, bitmap.height); ++j)
      for (int i = std::max<int>(at[0] - radius, 0); i < std::min<double>(at[0] + radius, bitmap.width); ++i)
        if (std::hypot(i + 0.5 - at[0], j + 0.5 - at[1]) < radius)
          bitmap.pixels[j * bitmap.width + i] = Bitmap::pixel(colour, 0);
  }

  /** Dots shrink with the cells, so that a fine mesh becomes a tint. */
  void dot_nodes(Bitmap &bitmap) const
  {
    for (Index node = 0; node < mesh.n_nodes(); ++node)
    {
      const std::span<const Index> cell = mesh.cell_nodes(mesh.node_cells(node)[0]);
      const double side = (view.project(mesh.node(cell[0])) - view.project(mesh.node(cell[1]))).norm();
      dot(bitmap, mesh.node(node), std::min(side / (dim == 2 ? 6 : 7), 2.8), node_colour);
    }
  }

  /** Marks a point or an edge. */
  void trace(Bitmap &bitmap, const Entity &entity, const unsigned int colour) const
  {
    const auto &corners = LagrangeShapes<dim>::get(mesh.is_simplex(), 1).support_points();
    const Point<dim> &from = corners[std::countr_zero(entity.vertices)];
    const Point<dim> &to = corners[std::bit_width(entity.vertices) - 1];
    const auto at = [&](const double share)
    { return mesh.map(entity.cell, from + (to - from) * share).point; };
    const int n_steps = 1 + static_cast<int>((view.project(at(0)) - view.project(at(1))).norm());
    for (int step = 0; step <= n_steps; ++step)
      dot(bitmap, at(double(step) / n_steps), entity.dimension() == 0 ? 6 : 3.5, colour);
  }

  /** Visible points of a boundary, far enough apart for symbols. */
  std::vector<Anchor<dim>> spread_anchors(const BoundaryPart<dim> &part) const
  {
    const double gap = (dim == 2 ? 24 : 44) * Bitmap::density;
    return anchors_of<dim>(part, problem,
                           [&](const Point<dim> &x, const std::vector<Anchor<dim>> &others)
                           {
                             const auto is_near = [&](const Anchor<dim> &other)
                             {
                               const Tensor<1, 3> apart = view.project(x) - view.project(other.x);
                               return std::hypot(apart[0], apart[1]) < gap;
                             };
                             return !surface.hides(view.project(x)) && std::ranges::none_of(others, is_near);
                           });
  }

  /** A symbol that runs along an edge stands off it, where it can be seen. */
  Spot beside(const Anchor<dim> &anchor, const Tensor<1, dim> &direction) const
  {
    const bool runs_along = dim == 2 && std::abs(direction * anchor.outward) < 0.1 * direction.norm();
    return on_page(view.project(anchor.x) +
                   view.turn(anchor.outward) * (runs_along ? 7. * Bitmap::density : 0.));
  }

  void draw_wedge(Svg &svg, const Anchor<dim> &anchor, const Tensor<1, dim> &axis,
                  const std::string &colour) const
  {
    const Spot at = beside(anchor, axis);
    const Tensor<1, 3> away = view.turn(axis);
    svg.add(fmt::format("<path transform=\"translate({:.1f} {:.1f}) rotate({:.1f})\" d=\"M0 0l10 4.5v-9z\" "
                        "fill=\"#fff\" stroke=\"{}\" stroke-width=\"1.3\"/>\n",
                        at.x, at.y, std::atan2(away[1], away[0]) * 180 / std::numbers::pi,
                        dim == 2 ? colour : "#1a1a1a"));
  }

  const Problem<dim> &problem;
  const Mesh<dim> &mesh;
  View<dim> view;
  Spot corner;
  Surface<dim> surface;
};

template <int dim>
void draw_model_legend(Svg &svg, const Problem<dim> &problem, const std::vector<std::string> &material_names,
                       const bool has_probes)
{
  const std::vector<unsigned int> palette = model_palette();
  std::vector<std::string> entries;
  std::vector<unsigned int> colours;
  for (std::size_t b = 0; b < problem.boundaries.size(); ++b)
  {
    entries.push_back(describe_part(problem.boundaries[b], problem));
    colours.push_back(palette[part_colour(b)]);
  }
  for (std::size_t m = 0; m < material_names.size(); ++m)
  {
    entries.push_back(material_names[m] + ": material");
    colours.push_back(material_tints[m % material_tints.size()]);
  }
  if (has_probes)
    entries.emplace_back(dim == 2 ? "probe" : "probe, white if hidden");

  const std::vector<Spot> spots = svg.legend(entries, 0);
  for (std::size_t i = 0; i < colours.size(); ++i)
    svg.box({spots[i].x - 2, spots[i].y - 6}, {16, 12},
            fmt::format(R"(fill="{}" stroke="#777" stroke-width="0.5")", css_colour(colours[i])));
  if (has_probes)
    ModelPanel<dim>::draw_probe_symbol(svg, {spots.back().x + 6, spots.back().y}, false);
}
} // namespace

template <int dim>
Figure draw_model(const Problem<dim> &problem, const std::vector<std::string> &material_names,
                  const NamedPoints<dim> &probes)
{
  constexpr double axes_room = 70;
  Svg svg(Svg::page_width, dim == 2 ? "Nodes, supports (wedges) and loads (arrows)"
                                    : "Nodes, supports (wedges) and loads (arrows), from two opposite sides");
  const double panel_width = svg.width / (dim - 1);
  double height = 0;
  for (unsigned int side = 0; side + 1 < dim; ++side)
  {
    const View<dim> view = View<dim>(problem, side == 1).fitted({panel_width - axes_room, 400}, 30);
    const Spot size{view.width() / Bitmap::density, view.height() / Bitmap::density};
    const Spot corner{std::round(panel_width * (side + 0.5) + (axes_room - size.x) / 2), svg.bottom};
    height = std::max(size.y, 90.);

    const ModelPanel<dim> panel(problem, view, corner);
    panel.draw_body(svg);
    for (std::size_t b = 0; b < problem.boundaries.size(); ++b)
      panel.draw_symbols(svg, problem.boundaries[b], css_colour(model_palette()[part_colour(b)]));
    for (const auto &[name, x] : with_shared_labels(probes, problem.mesh->diameter()))
      panel.draw_probe(svg, name, x);
    view.draw_axes(svg, {corner.x - (dim == 2 ? 55 : 32), corner.y + height - (dim == 2 ? 25 : 40)});
  }
  svg.bottom += height + 4;
  draw_model_legend(svg, problem, material_names, !probes.empty());
  return svg.finish("model");
}

template Figure draw_model(const Problem<2> &, const std::vector<std::string> &, const NamedPoints<2> &);
template Figure draw_model(const Problem<3> &, const std::vector<std::string> &, const NamedPoints<3> &);
} // namespace dmlpg::internal
