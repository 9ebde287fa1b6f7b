#pragma once

#include "base/clock.h"
#include "discretization/joints/joint_result.h"

#include <dmlpg/physics/model.h>

#include <array>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

/* What is kept of the runs once their fields are gone: plain numbers, the same types in 2D and 3D. */
namespace dmlpg::internal
{
/** In the order in which they are shown. */
using NamedNumbers = std::vector<std::pair<std::string, double>>;

std::optional<double> find_number(const NamedNumbers &numbers, const std::string &name);

using Triple = std::array<double, 3>;

/** A solution at one point. Entries beyond the dimension or the model's components are zero. */
struct Reading
{
  Triple position{};
  Triple value{};
  std::array<Triple, 3> flux{}; // With the sign that the model reports.
  double intensity = 0;
  std::optional<double> hoop_stress;    // In a ring.
  std::optional<double> temperature;    // In thermoelasticity.
  std::optional<double> plastic_strain; // The equivalent one, of a plastic solid.
  std::optional<Triple> principal;      // The principal stresses, the largest first.
  std::vector<Reading> unknowns;        // Of equations, which have nothing else but the position.
};

bool is_finite(const Triple &numbers);
bool is_finite(const Reading &reading);

/** The squared L2 norms of an error and of the field that it is relative to. */
struct Squares
{
  double error = 0;
  double norm = 0;
  double scale =
      0; // Takes the place of a norm that is only round-off, as is the stress of a free thermal expansion.

  double relative() const;
  Squares &operator+=(const Squares &other);
};

/** An extreme value, and where it is. */
struct Peak
{
  double value = 0;
  Triple position{};
};

struct Peaks
{
  Peak value; // The largest of a scalar, or the largest length of a vector.
  Peak intensity;
  std::optional<Peak> max_principal;
  std::optional<Peak> min_principal;
  std::optional<Peak> plastic_strain;
  std::optional<Peak> min_value; // Of a scalar.
};

struct ProbeRecord
{
  std::string name;
  Reading computed;
  std::optional<Reading> exact;
  std::optional<double> estimated_error; // Relative. Only for a probe with a tolerance.
};

struct LineSample
{
  double distance = 0;
  Triple position{};
  std::optional<Reading> computed; // None in a hole.
  std::optional<Reading> exact;
};

struct LineRecord
{
  std::string name;
  std::string file;
  std::vector<LineSample> samples;

  /** Of a linearized line: von Mises values. */
  std::optional<double> membrane;
  std::array<double, 2> membrane_plus_bending{}; // At its two ends.
};

/** A crack's tip, or a point of its front. */
struct CrackPoint
{
  Triple position{};
  Triple direction{}; // Ahead of the crack.
  Triple normal{};
  Triple intensities{}; // K of the modes I, II and III.
  Triple intensity_errors{};
  double j = 0;
  double j_error = 0;
  unsigned int front = 0; // Among those of its crack.
  double distance = 0;    // Along that front.
};

struct CrackRecord
{
  std::string name;
  std::vector<CrackPoint> points;
};

/** A point or a chain of edges at which the flux has no value. */
struct SingularRecord
{
  std::string kind;        // "re-entrant corner"
  bool is_bounded = false; // The flux only jumps there.
  Triple position{};       // Where it is the largest.
  std::pair<Triple, Triple> bounds;
  double radius = 0; // The peaks of the flux leave out what is nearer to it.
};

/** What a run adds if it is a pass of a study with tolerances. */
struct PassRecord
{
  bool is_converged = false;
  double meshing_seconds = 0;
  double summed_seconds = 0; // Of this pass and those before it, from meshing to the estimate.
  std::optional<double> estimated_peak_error;
  std::vector<SingularRecord> singular_places;
  double singular_radius = 0;        // The largest of theirs.
  std::optional<Peak> excluded_peak; // The largest intensity within those radii.
};

/** What a `Boundary`, a `Load` or `Physics` applies. */
struct LoadRecord
{
  std::string name;
  double size = 0;
  Triple centroid{};
  Triple force{};
  std::optional<Triple> moment; // About the centroid. None for a scalar or a ring.
};

/** The steady answer at one frequency: Re(u e^{iΩt}) at each probe. */
struct HarmonicRecord
{
  double frequency = 0;
  double largest_amplitude = 0;
  std::vector<Reading> real, imaginary;
  std::optional<double> estimated_error;
};

struct StepRecord;

/** The numbers of one method on one level. */
struct RunRecord
{
  struct Seconds
  {
    double setup = 0;
    double assemble = 0;
    double solve = 0;
    double postprocess = 0;

    double total() const { return setup + assemble + solve; }
  };

  std::string method;
  std::string description;
  unsigned int level = 0;
  std::size_t cells = 0;
  std::size_t nodes = 0;
  std::size_t unknowns = 0;
  double spacing = 0; // The edge of a regular cell of the mean volume.
  unsigned int iterations = 0;
  Seconds seconds;

  NamedNumbers errors;
  std::optional<double> estimated_error;
  std::vector<Squares> error_squares; // Those of `errors`.
  Squares estimate_squares;
  std::vector<ProbeRecord> probes;
  std::vector<LineRecord> lines;
  std::vector<CrackRecord> cracks;
  std::vector<LoadRecord> loads;
  std::vector<std::pair<std::string, Triple>> reactions;
  std::vector<Triple> reaction_moments; // For each reaction, about its centroid. None for a scalar or a ring.
  std::vector<JointResult> joints, heat_through_joints; // As in Solution.
  std::optional<double> mass;
  std::vector<double> frequencies;
  unsigned int n_rigid_modes = 0;       // The first so many.
  std::vector<Triple> effective_masses; // For each mode.
  std::vector<double> buckling_factors;

  /** Estimated, of the factors, and of frequencies under prestress or with a tolerance. */
  NamedNumbers mode_errors;

  std::vector<HarmonicRecord> harmonic;

  std::optional<double> load_share; // As in Solution.
  std::string stop;                 // Likewise.

  /** Not empty for steps in time or increments, and otherwise null. */
  std::shared_ptr<const std::vector<StepRecord>> history;

  bool has_faded = false; // So little is left at the end that its relative error says nothing.
  Peaks peaks;
  double equilibrium_defect = 0;
  bool lacks_reactions = false;       // Cubes and balls have none in heat that depends on T.
  double round_off = 0;               // As in Solution.
  double frequency_round_off = 0;     // The largest among the modes.
  std::optional<double> fitted_share; // As in Solution.
  bool has_modes_of_elements = false; // Those of its fits could not be trusted.
  NamedNumbers quantities;            // From the post-processor plugins.
  std::vector<std::string> warnings;
  std::string field_file;
  std::string further_field_file; // In the chosen `Output format`; may be empty.
  std::vector<std::pair<std::string, std::string>> diagnostic_files; // What each is, and its name.

  /** Likewise, of a history or a harmonic response. */
  std::vector<std::pair<std::string, std::string>> series_files;

  std::vector<std::array<double, 2>> spectrum;
  std::optional<PassRecord> pass;

  /** Of equations: a record for each unknown, which has its errors, peaks and reactions. */
  std::vector<RunRecord> by_unknown;
  bool is_lower = false;
  bool is_negligible = false; // An unknown that is only the error of the others. Nothing judges it.

  /** The numbers above that depend on the load are those of the first frame. This is its name, if it has one.
   */
  std::string frame;
  bool is_static = true;
  /** The other load cases, the combinations, and the frames of other analyses. Their warnings stand among the
   * run's. */
  std::vector<RunRecord> further_frames;
};

/** After one step in time, or after an increment, whose time is its share of the loads. */
struct StepRecord
{
  double time = 0;
  std::optional<double> time_error, energy;
  RunRecord state; // Its probes, reactions and peaks. At an output also its estimate and its field file.
};

/** Shares the seconds of its life among the runs, as their post-processing. */
class PostprocessClock
{
public:
  explicit PostprocessClock(std::vector<RunRecord *> runs) : runs(std::move(runs)) {}
  PostprocessClock(const PostprocessClock &) = delete;
  PostprocessClock &operator=(const PostprocessClock &) = delete;
  ~PostprocessClock();

private:
  std::vector<RunRecord *> runs;
  Clock::time_point start = Clock::now();
};

/** A method that gave no result on a level. */
struct FailedRun
{
  std::string method;
  unsigned int level = 0;
  std::string message;
};

/** The L2 norms of the difference of two runs on one level, relative to the root mean square of theirs. */
struct Difference
{
  unsigned int level = 0;
  std::string first;
  std::string second;
  double value = 0;
  double flux = 0;
  double round_off = 0; // The sum of the two runs'.
};

/** One number of a Reading. */
struct Component
{
  enum class Kind
  {
    value,
    flux,
    intensity,
    temperature, // Beside a displacement.
    plastic_strain
  };

  Kind kind;
  std::string name;  // "stress_xy"
  std::string label; // "stress xy"
  std::function<double(const Reading &)> of;
};

struct NamedPeak
{
  std::string name;  // "max_von_mises"
  std::string label; // "max von Mises stress"
  Peak peak;
  bool is_minimum = false;
  std::string frame;          // In an envelope, the one that has it.
  std::optional<double> time; // In an envelope over time.
};

/** All runs of a study, level by level. */
struct Results
{
  std::string title;
  unsigned int dim = 0;
  unsigned int n_components = 0;
  Vocabulary words;
  bool has_hoop_stress = false;
  bool has_temperature = false; // Beside a displacement.
  bool is_nonlinear_solid = false;
  bool has_plastic_strain = false;
  bool is_at_rest = false; // Only modes were found, and the fields are zero.
  bool is_in_time = false;
  bool has_buckling = false;
  std::vector<std::string> unknowns; // Of equations.
  std::vector<RunRecord> runs;
  std::vector<RunRecord> interrupted; // Runs in time that have not ended. Each has only its history.
  std::vector<Difference> differences;
  std::vector<FailedRun> failures;
  bool is_unfinished = false;                 // More levels or passes were to come.
  std::vector<std::string> notices, warnings; // All that the terminal has shown.

  bool is_scalar() const { return n_components == 1; }
  bool is_study() const { return runs.front().level != runs.back().level; }
  bool is_adaptive() const { return runs.front().pass.has_value(); }
  std::string estimate_name() const { return "estimated_" + words.flux + "_error"; }

  /** Those of the value and of the flux, a symmetric pair once; then the intensity and any temperature. Of
   * equations, each unknown and its derivatives. */
  std::vector<Component> components() const;

  /** The runs of the last level that has any, or each method's last pass. */
  std::vector<const RunRecord *> finest() const;

  /** The extremes of a run, each with its key in `results.json` and its label. */
  std::vector<NamedPeak> peaks(const RunRecord &run) const;

  /** The same over its load cases and combinations, or over its time. */ std::vector<NamedPeak>
  envelope(const RunRecord &run) const;

  /** Whether the file names load cases. */
  bool has_cases() const { return !runs.empty() && !runs.front().frame.empty(); }
  bool has_envelope() const { return has_cases() || is_in_time; }
  std::size_t n_frames() const { return runs.empty() ? 0 : 1 + runs.front().further_frames.size(); }

  /** The same study with one frame in the place of each run. */
  Results of_frame(std::size_t frame) const;

  /** For each method, its runs level by level. A method may lack some levels. */
  std::vector<std::vector<const RunRecord *>> by_method() const;
};

/** The components that reach 0.1% of the largest value in these readings, or this share of the largest flux.
 */
std::vector<Component> leading_components(const Results &results, const std::vector<Reading> &readings,
                                          double flux_share);

/** "von Mises" for "von_mises", and "stress xy" for "stress_xy". */
std::string spoken(std::string name);

/** "von Mises stress" */
std::string spoken_intensity(const Vocabulary &words);
} // namespace dmlpg::internal
