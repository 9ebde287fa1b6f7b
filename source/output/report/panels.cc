#include "output/report/panels.h"

#include "output/report/scale.h"

#include <fmt/format.h>

#include <cmath>

namespace dmlpg::internal
{
namespace
{
/** Bands of colour between round numbers. Lightness alone orders them, for any eyes and for a grey print. */
class ColourBar
{
public:
  /** Errors get a logarithmic scale. Takes a sample of the values, and any peak of the tables. */
  ColourBar(std::vector<float> values, const bool is_error, const std::optional<double> peak)
  {
    std::erase_if(values, [](const float value) { return !std::isfinite(value); });
    if (values.empty())
      values.push_back(0);
    std::ranges::sort(values);
    const auto quantile = [&](const double share) -> double { return values[share * (values.size() - 1)]; };
    if (is_error)
    {
      const double high = std::max(std::min<double>(values.back(), 10 * quantile(0.999)), 1e-30);
      const double low = std::clamp(quantile(0.05), 1e-5 * high, high / 100);
      scale = Scale::round(Scale::Kind::logarithmic, low, high, Bitmap::max_colours);
    }
    else
    {
      // Without a peak to show, that at a sharp corner would leave the rest of the body in one colour.
      const double low = values.front();
      const double usual =
          values.back() - low > 2 * (quantile(0.995) - low) ? quantile(0.995) : values.back();
      const double high = std::max(low, peak.value_or(usual));
      const bool is_constant =
          std::max<double>(high, values.back()) - low < 1e-5 * std::abs(low); // Layers have single precision.
      scale = Scale::round(Scale::Kind::linear, low, is_constant ? low : high, Bitmap::max_colours);
      if (is_constant)
        constant = low;
    }
    is_logarithmic = is_error;
    is_open_above = scale.share(values.back()) > 1.001;

    // Points of the colour maps viridis and, reversed, magma.
    const std::array stops = is_error ? std::array{0xFCFDBFU, 0xFE9F6DU, 0xDE4968U, 0x8C2981U, 0x3B0F70U}
                                      : std::array{0x482878U, 0x34608DU, 0x1F988BU, 0x6DCD59U, 0xFDE725U};
    const unsigned int n_bands = scale.ticks().size() - 1;
    for (unsigned int band = 0; band < n_bands; ++band)
    {
      const double place = 3.999 * band / std::max(n_bands - 1, 1U);
      const auto stop = static_cast<unsigned int>(place);
      unsigned int &colour = colours.emplace_back();
      for (const unsigned int shift : {0, 8, 16})
        colour |= std::lround(
                      std::lerp(stops[stop] >> shift & 0xFFU, stops[stop + 1] >> shift & 0xFFU, place - stop))
                  << shift;
    }
  }

  unsigned int band(const double value) const
  {
    const std::vector<double> &ticks = scale.ticks();
    return std::upper_bound(ticks.begin() + 1, ticks.end() - 1, constant.value_or(value)) - ticks.begin() - 1;
  }

  void draw(Svg &svg) const
  {
    const double width = std::min(svg.width - 90, 620.);
    const double step = width / colours.size();
    const auto x = [&](const std::size_t tick) { return (svg.width - width) / 2 + step * tick; };
    for (std::size_t b = 0; b < colours.size(); ++b)
      svg.box({x(b), svg.bottom + 4}, {step + 0.3, 12}, fmt::format("fill=\"{}\"", css_colour(colours[b])));

    // A pointed end stands for all that lies beyond it.
    const auto point = [&](const std::size_t tick, const int length, const unsigned int colour)
    {
      svg.add(fmt::format("<path d=\"M{:.2f} {:.2f}l{} 6l{} 6z\" fill=\"{}\"/>\n", x(tick), svg.bottom + 4,
                          length, -length, css_colour(colour)));
    };
    if (is_logarithmic)
      point(0, -14, colours.front());
    if (is_open_above)
      point(colours.size(), 14, colours.back());

    auto stride = static_cast<std::size_t>(std::ceil((scale.label_width() + 8) / step));
    while (is_logarithmic && scale.ticks()[stride] < 9.9 * scale.ticks()[0])
      ++stride; // Whole decades.
    const std::size_t first =
        std::ranges::min_element(scale.ticks(), {},
                                 [&](const double tick) { return scale.label(tick).size(); }) -
        scale.ticks().begin();
    for (std::size_t t = first % stride; t < scale.ticks().size(); t += stride)
    {
      svg.line({x(t), svg.bottom + 16}, {x(t), svg.bottom + 20}, R"(stroke="#555")");
      svg.markup_text({x(t), svg.bottom + 30}, scale.label(scale.ticks()[t]), Svg::Anchor::middle);
    }
    svg.bottom += 42;
  }

  std::vector<unsigned int> colours;

private:
  Scale scale;
  std::optional<double> constant;
  bool is_logarithmic;
  bool is_open_above;
};

template <int dim>
ColourBar shared_colour_bar(const PanelRow<dim> &row)
{
  std::vector<float> sample;
  std::optional<double> peak;
  for (const auto &panel : row.panels)
  {
    if (panel.peak)
      peak = std::max(panel.peak->value, peak.value_or(-INFINITY));
    std::array<float, 2> range{INFINITY, -INFINITY};
    for (std::size_t p = 0; p < panel.values.size(); ++p)
    {
      range = {std::min(range[0], panel.values[p]), std::max(range[1], panel.values[p])};
      if (p % 53 == 0)
        sample.push_back(panel.values[p]);
    }
    sample.insert(sample.end(), range.begin(), range.end());
  }
  return {std::move(sample), row.is_error, peak};
}

template <int dim>
void add_dashed_outline(const Surface<dim> &ghost, Bitmap &bitmap)
{
  constexpr unsigned int dash = 5;
  const Bitmap behind = ghost.shade([](std::size_t, const Entity &) { return 0U; });
  AssertDimension(behind.pixels.size(), bitmap.pixels.size());
  for (std::size_t p = 0; p < bitmap.pixels.size(); ++p)
    if (bitmap.pixels[p] == Bitmap::blank && behind.pixels[p] == Bitmap::outline &&
        (p % bitmap.width / dash + p / bitmap.width / dash) % 2 == 0)
      bitmap.pixels[p] = Bitmap::outline;
}

/** Gives the opposite shade to the pixels at which another facet begins. */
void add_cell_edges(const std::vector<Entity> &facets, Bitmap &bitmap)
{
  for (std::size_t p = 0; p + bitmap.width < facets.size(); ++p)
    if (bitmap.pixels[p] < Bitmap::blank &&
        (facets[p] != facets[p + 1] || facets[p] != facets[p + bitmap.width]))
    {
      const bool is_dark = bitmap.pixels[p] % Bitmap::n_shades > Bitmap::n_shades / 2;
      bitmap.pixels[p] =
          Bitmap::pixel(bitmap.pixels[p] / Bitmap::n_shades, is_dark ? 0 : Bitmap::n_shades - 1);
    }
}
/** A ring, which is dashed if the body hides the place. */
template <int dim>
void mark_peak(Svg &svg, const Peak &peak, const Surface<dim> &surface, const View<dim> &view,
               const Spot corner)
{
  Point<dim> x;
  std::copy_n(peak.position.begin(), dim, &x[0]);
  const Tensor<1, 3> projected = view.project(x);
  const Spot at{corner.x + projected[0] / Bitmap::density, corner.y + projected[1] / Bitmap::density};
  svg.add(fmt::format(
      R"(<g class="peak" fill="none"><circle cx="{0:.1f}" cy="{1:.1f}" r="7" stroke="#fff" stroke-width="5"/>)"
      R"(<circle cx="{0:.1f}" cy="{1:.1f}" r="7" stroke="#d0021b" stroke-width="2"{2}/></g>)",
      at.x, at.y, surface.hides(projected) ? R"( stroke-dasharray="3 2")" : ""));
}
} // namespace

template <int dim>
Figure draw_row(const PanelRow<dim> &row, const View<dim> &view, const unsigned int n_columns)
{
  const double panel_width = Svg::page_width / n_columns;
  const double panels_width = panel_width * std::min<std::size_t>(n_columns, row.panels.size());
  Svg svg(panels_width > Svg::page_width / 2 ? Svg::page_width : Svg::page_width / 2, row.title);
  const ColourBar bar = shared_colour_bar(row);
  const Spot size{view.width() / Bitmap::density, view.height() / Bitmap::density};
  for (std::size_t p = 0; p < row.panels.size(); ++p)
  {
    const auto &panel = row.panels[p];
    const double middle = (svg.width - panels_width) / 2 + panel_width * (p % n_columns + 0.5);
    svg.text({middle, svg.bottom + 6},
             shortened(panel.label + (panel.peak ? fmt::format(": max {:.4g}", panel.peak->value) : ""),
                       panel_width - 10),
             Svg::Anchor::middle);
    std::vector<Entity> facets(row.shows_cells ? panel.values.size() : 0);
    Bitmap bitmap = panel.surface->shade(
        [&](const std::size_t pixel, const Entity &facet)
        {
          if (row.shows_cells)
            facets[pixel] = facet;
          return bar.band(panel.values[pixel]);
        });
    add_cell_edges(facets, bitmap);
    if (row.ghost)
      add_dashed_outline(*row.ghost, bitmap);
    bitmap.draw(svg, {middle - size.x / 2, svg.bottom + 16}, bar.colours);
    if (panel.peak)
      mark_peak(svg, *panel.peak, *panel.surface, view, {middle - size.x / 2, svg.bottom + 16});
    if ((p + 1) % n_columns == 0 || p + 1 == row.panels.size())
      svg.bottom += size.y + 24;
  }
  bar.draw(svg);
  return svg.finish(row.name);
}

unsigned int count_columns(const std::size_t n_panels, const double aspect)
{
  if (aspect > 5)
    return 1;
  return aspect > 2 || n_panels < 3 || n_panels == 4 ? 2 : 3;
}

template Figure draw_row(const PanelRow<2> &, const View<2> &, unsigned int);
template Figure draw_row(const PanelRow<3> &, const View<3> &, unsigned int);
} // namespace dmlpg::internal
