#include "output/report/plot.h"

#include "output/escape.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
constexpr double plot_width = Svg::page_width / 2;
constexpr std::string_view grid_stroke = R"(stroke="#e2e2e2")";

/** The rectangle that holds the data. */
struct PlotArea
{
  double left;
  double top;
  double height;

  double width() const { return plot_width - 24 - left; }
  double x(const double share) const { return left + share * width(); }
  double y(const double share) const { return top + (1 - share) * height; }
};

/** As many ticks as their labels leave room for. */
Scale horizontal_scale(const PlotArea &area, const std::function<Scale(unsigned int n_steps)> &make)
{
  for (unsigned int n_steps = 8;; --n_steps)
    if (Scale scale = make(n_steps);
        n_steps == 3 || (scale.label_width() + 12) * scale.ticks().size() < area.width())
      return scale;
}

void draw_x_axis(Svg &svg, const PlotArea &area, const Scale &scale, const std::string &label)
{
  for (const double tick : scale.ticks())
  {
    const double x = area.x(scale.share(tick));
    svg.add(R"(<g class="x-tick">)");
    svg.line({x, area.y(1)}, {x, area.y(0)}, grid_stroke);
    svg.markup_text({x, area.y(0) + 14}, scale.label(tick), Svg::Anchor::middle);
    svg.add("</g>\n");
  }
  svg.box({area.left, area.top}, {area.width(), area.height}, R"(fill="none" stroke="#777")");
  svg.text({area.x(0.5), area.y(0) + 34}, shortened(label, area.width()), Svg::Anchor::middle);
  svg.bottom = area.y(0) + 46;
}

void draw_y_axis(Svg &svg, const PlotArea &area, const Scale &scale, const std::string &label)
{
  for (const double tick : scale.ticks())
  {
    const double y = area.y(scale.share(tick));
    svg.add(R"(<g class="y-tick">)");
    svg.line({area.x(0), y}, {area.x(1), y}, grid_stroke);
    svg.markup_text({area.left - 6, y}, scale.label(tick), Svg::Anchor::end);
    svg.add("</g>\n");
  }
  svg.text({14, area.y(0.5)}, shortened(label, area.height + 30), Svg::Anchor::middle,
           fmt::format("transform=\"rotate(-90 14 {:.1f})\"", area.y(0.5)));
}

/** Methods differ in marker and dashes too, so that a grey print tells them apart. */
class Pen
{
public:
  explicit Pen(const std::optional<unsigned int> &style) : style(style) {}

  std::string colour() const
  {
    return style ? css_colour(distinct_colours[*style % distinct_colours.size()]) : "#c4c4c4";
  }

  std::string stroke() const
  {
    constexpr std::array dashes{"none", "7 3", "9 3 2 3", "4 3"};
    return fmt::format(R"(fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}")", colour(),
                       style ? 1.6 : 5., dashes[style.value_or(0) % dashes.size()]);
  }

  void mark(Svg &svg, const Spot at) const
  {
    constexpr std::array shapes{"M-3.2-3.2h6.4v6.4h-6.4z", "M-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0",
                                "M0-4.5L4.2 3h-8.4z", "M0-4.5L4.5 0L0 4.5L-4.5 0z", "M0 4.5L4.2-3h-8.4z"};
    if (style)
      svg.add(fmt::format("<path class=\"marker\" transform=\"translate({:.2f} {:.2f})\" d=\"{}\" "
                          "fill=\"{}\" stroke=\"{}\" stroke-width=\"1.4\"/>\n",
                          at.x, at.y, shapes[*style % shapes.size()], *style % 2 == 0 ? "#fff" : colour(),
                          colour()));
  }

private:
  std::optional<unsigned int> style;
};

bool can_show(const Plot &plot, const std::array<double, 2> &point)
{
  const auto fits = [](const Plot::Axis &axis, const double value)
  { return std::isfinite(value) && (value > 0 || axis.kind != Scale::Kind::logarithmic); };
  return fits(plot.x, point[0]) && fits(plot.y, point[1]);
}

void draw_series(Svg &svg, const Plot &plot, const Plot::Series &series, const PlotArea &area, const Scale &x,
                 const Scale &y)
{
  const Pen pen(series.style);
  svg.add(fmt::format(R"(<g class="series" aria-label="{}">)", escape_xml(series.name)));
  if (series.limit)
    svg.line({area.x(0), area.y(y.share(*series.limit))}, {area.x(1), area.y(y.share(*series.limit))},
             fmt::format(R"(class="limit" stroke="{}" stroke-dasharray="1.5 2.5")", pen.colour()));

  // A long curve gets a few markers, at other places than those of the curves that it may cover.
  const std::size_t stride = series.points.size() <= 20 ? 1 : series.points.size() / 6;
  const std::size_t phase = stride * series.style.value_or(0) / plot.series.size() % stride;
  std::vector<Spot> markers;
  std::string path;
  Spot last;
  bool is_down = false;
  for (std::size_t i = 0; i < series.points.size(); ++i)
  {
    const bool was_down = std::exchange(is_down, can_show(plot, series.points[i]));
    if (!is_down)
      continue;
    const Spot at{area.x(x.share(series.points[i][0])), area.y(y.share(series.points[i][1]))};
    if (i % stride == phase)
      markers.push_back(at);
    if (was_down && std::hypot(at.x - last.x, at.y - last.y) < 0.5)
      continue;
    path += fmt::format("{}{:.1f} {:.1f}", was_down ? 'L' : 'M', at.x, at.y);
    last = at;
  }
  svg.add(fmt::format("<path class=\"curve\" d=\"{}\" stroke-linejoin=\"round\" {}/>\n", path, pen.stroke()));
  for (const Spot &at : markers)
    pen.mark(svg, at);
  svg.add("</g>\n");
}

void draw_series_legend(Svg &svg, const std::vector<Plot::Series> &all_series)
{
  std::vector<std::string> entries;
  entries.reserve(all_series.size());
  for (const Plot::Series &series : all_series)
    entries.push_back(series.name + (series.remark.empty() ? "" : ", " + series.remark));
  for (std::size_t s = 0; const Spot &at : svg.legend(entries, 8))
  {
    const Pen pen(all_series[s++].style);
    svg.line({at.x - 14, at.y}, {at.x + 14, at.y}, pen.stroke());
    pen.mark(svg, at);
  }
}

std::string plot_csv(const Plot &plot)
{
  std::string text = fmt::format("series,{},{}\n", escape_csv(plot.x.label), escape_csv(plot.y.label));
  for (const Plot::Series &series : plot.series)
  {
    const std::string name = escape_csv(series.name);
    for (const auto &[x, y] : series.points)
      text += std::isfinite(y) ? fmt::format("{},{},{}\n", name, x, y) : fmt::format("{},{},\n", name, x);
    if (series.limit)
      text += fmt::format("{},inf,{}\n", name, *series.limit);
  }
  return text;
}
} // namespace

std::optional<Figure> Plot::draw() const
{
  std::vector<double> xs;
  std::vector<double> ys;
  for (const Series &curve : series)
  {
    for (const std::array<double, 2> &point : curve.points)
      if (curve.is_drawn && can_show(*this, point))
      {
        xs.push_back(point[0]);
        ys.push_back(point[1]);
      }
    if (curve.limit)
      ys.push_back(*curve.limit);
  }
  if (xs.empty())
    return std::nullopt;

  Svg svg(plot_width, title);
  const Scale y_scale = Scale::around(y.kind, std::ranges::min(ys), std::ranges::max(ys), 8);
  const PlotArea area{std::max(36 + y_scale.label_width(), 76.), svg.bottom + 6, 240};
  const Scale x_scale = horizontal_scale(
      area, [&](const unsigned int n_steps)
      { return Scale::around(x.kind, std::ranges::min(xs), std::ranges::max(xs), n_steps); });
  draw_y_axis(svg, area, y_scale, y.label);
  draw_x_axis(svg, area, x_scale, x.label);
  for (const Series &curve : series)
    if (curve.is_drawn)
      draw_series(svg, *this, curve, area, x_scale, y_scale);
  draw_series_legend(svg, series);
  return svg.finish(name, plot_csv(*this));
}

Figure BarChart::draw() const
{
  // From dark to light, so that the order shows in any colour vision.
  constexpr std::array fills{R"(fill="#1b3a5c")", R"(fill="#3d85b8")", R"(fill="#f0b040")",
                             R"(fill="#d9d9d9")"};
  constexpr double row_height = 28;
  constexpr double name_room = 150;
  double longest = 0;
  double name_width = 0;
  for (const auto &[row, values] : rows)
  {
    longest = std::max(longest, std::accumulate(values.begin(), values.end(), 0.));
    name_width = std::max(name_width, text_width(shortened(row, name_room)));
  }

  Svg svg(plot_width, title);
  const PlotArea area{std::max(name_width + 16, 76.), svg.bottom, row_height * rows.size() + 8};
  const Scale scale = horizontal_scale(area, [&](const unsigned int n_steps)
                                       { return Scale::round(Scale::Kind::linear, 0, longest, n_steps); });
  draw_x_axis(svg, area, scale, unit);

  std::string csv = escape_csv(row_label);
  for (const std::string &part : parts)
    csv += ',' + escape_csv(part);
  for (double y = area.top + 4 + row_height / 2; const auto &[row, values] : rows)
  {
    svg.text({area.left - 6, y}, shortened(row, name_room), Svg::Anchor::end);
    csv += '\n' + escape_csv(row);
    double sum = 0;
    for (std::size_t p = 0; p < values.size(); sum += values[p++])
    {
      svg.box({area.x(scale.share(sum)), y - 9}, {area.width() * scale.share(values[p]), 18},
              fills[p % fills.size()]);
      csv += fmt::format(",{}", values[p]);
    }
    y += row_height;
  }
  for (std::size_t p = 0; const Spot &at : svg.legend(parts, 8))
    svg.box({at.x - 2, at.y - 6}, {16, 12}, fills[p++ % fills.size()]);
  return svg.finish(name, csv + '\n');
}
} // namespace dmlpg::internal
