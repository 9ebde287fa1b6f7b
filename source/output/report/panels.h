#pragma once

#include "output/report/surface.h"
#include "postprocess/record.h"

namespace dmlpg::internal
{
/** One quantity in several pictures. */
template <int dim>
struct PanelRow
{
  struct Panel
  {
    std::string label;
    const Surface<dim> *surface;
    std::vector<float> values;
    std::optional<Peak> peak; // It is marked, and the scale reaches it.
  };

  std::string name;
  std::string title;
  bool is_error;
  std::vector<Panel> panels;
  const Surface<dim> *ghost = nullptr; // Its outline is dashed behind each panel.
  bool shows_cells = false;
};

/** The panels in columns, over the colour bar that they share. */
template <int dim>
Figure draw_row(const PanelRow<dim> &row, const View<dim> &view, unsigned int n_columns);

/** For so many panels of a body with this width over its height. */
unsigned int count_columns(std::size_t n_panels, double aspect);

template <int dim>
View<dim> fitted_to_panel(const View<dim> &view, const unsigned int n_columns)
{
  return view.fitted({Svg::page_width / n_columns - 24, 300}, 2);
}

} // namespace dmlpg::internal
