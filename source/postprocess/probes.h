#pragma once

#include "parameters/parameter_file.h"
#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/** `Probe NAME` and `Line NAME`. */
std::vector<SectionKind> probe_sections();

/** How far outside the mesh a probe may lie, in cell sizes. A straight side cuts a curve by about as much. */
inline constexpr double probe_margin = 0.1;

/**
 * A cell at x for each material that meets there, in the order of the materials. Empty if x lies outside the
 * mesh by more than `margin` cell sizes or 1% of the body.
 */
template <int dim>
std::vector<CellPoint<dim>> find_sides(const Problem<dim> &problem, const PointLocator<dim> &locator,
                                       const Point<dim> &x, double margin);

/** The probes and lines of a parameter file. */
template <int dim>
class Probes
{
public:
  explicit Probes(const ParameterFile &file);

  /** Throws an InputError for a probe or a whole line outside the body. */
  void check(const Problem<dim> &problem);

  /** Fills in the record's probes and lines, and warns of a probe that had to move. */
  void read(const SolvedRun<dim> &run, RunRecord &record) const;

  /** The probes alone, without their exact values. */
  std::vector<ProbeRecord> read_points(const SolvedRun<dim> &run) const;

  std::vector<std::pair<std::string, Point<dim>>> points() const;
  const std::vector<std::string> &materials() const { return material_names; }

private:
  struct Probe
  {
    Section section;
    Point<dim> point;
    std::optional<unsigned int> material;
  };

  struct Line
  {
    Section section;
    Point<dim> from;
    Point<dim> to;
    unsigned int n_points;
    bool is_linearized;

    Point<dim> point(const unsigned int i) const { return from + (to - from) * (i / (n_points - 1.)); }

    /** Only the ends get a probe's margin, which would bridge a thin slot. */
    double margin(const unsigned int i) const { return i == 0 || i + 1 == n_points ? probe_margin : 1e-3; }
  };

  CellPoint<dim> place(const Probe &probe, const Problem<dim> &problem,
                       const PointLocator<dim> &locator) const;
  LineRecord trace(const Line &line, const SolvedRun<dim> &run) const;

  std::vector<std::string> material_names;
  std::vector<Probe> probes;
  std::vector<Line> lines;
  bool is_checked = false;
};
} // namespace dmlpg::internal
