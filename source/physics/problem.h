#pragma once

#include "base/parallel.h"
#include "mesh/mesh.h"

#include <dmlpg/physics/model.h>

#include <functional>
#include <map>

namespace dmlpg::internal
{
template <int dim>
struct Subdivision;

/** Data that the cells are too large for: a narrow peak in a formula, or a support that ends within a face.
 */
struct UnresolvedData
{
  std::string subject; // "the Condition of \"wall\""
  std::vector<Index> cells;
  double share;        // Of the data, that the cells miss.
  std::string warning; // Empty if that is little.
};

/** What a `Load` section or `Physics` applies, per unit thickness. */
template <int dim>
struct Resultant
{
  std::string name;
  double size = 0;
  Point<dim> centroid;
  Tensor<1, dim> force;
  Tensor<1, 3> moment; // About the centroid.
};

/** One `Boundary` section, bound to a mesh. Empty functions stand for nothing prescribed. */
template <int dim>
struct BoundaryPart
{
  using Scalar = std::function<double(const Point<dim> &, const Tensor<1, dim> &normal)>;
  using Load = std::function<Tensor<1, dim>(const Point<dim> &, const Tensor<1, dim> &normal, Index cell)>;
  using Film = std::function<double(const Point<dim> &, const Tensor<1, dim> &normal, Index cell)>;

  std::string name;
  Location location;
  std::vector<Entity> entities; // Sorted.

  std::array<Scalar, dim> prescribed; // For each component of u.
  bool is_symmetry = false;           // u · n = 0 on plane faces.
  bool is_sliding = false;            // The same on any faces.
  bool is_rigid = false;              // Its faces move as one body.
  bool has_foundation = false;        // That is a Joint of the same name.
  bool is_implied = false;  // By the physics, as the axis of a ring is. It has no reaction of its own.
  bool uses_normal = false; // If not, `prescribed` may be given a zero normal.

  bool yields = false; // Its values give way to those of other supports, since it is outside its load cases.

  /** F n = load - film u, per unit size of the entities. A part with either has entities of one dimension. */
  Load load;
  Film film;

  /** The part of the load that follows the surface at finite strain, on the body at rest. */
  Film pressure;

  /** If the film depends on the temperature, this stands for it and for its load, and `film` only marks it.
   */
  struct Exchange
  {
    std::function<double(const Point<dim> &, const Tensor<1, dim> &normal, double temperature)> film;
    Scalar ambient;

    double inflow(const Point<dim> &x, const Tensor<1, dim> &normal, const double temperature) const
    {
      return film(x, normal, temperature) * (ambient(x, normal) - temperature);
    }
  };
  std::optional<Exchange> exchange;

  /** The entities that need a finer rule than Gauss's. Null if no formula varies. */
  std::shared_ptr<const Subdivision<dim>> rough;

  /** If a `Condition` ends within faces: whether it holds at a point. The load is zero where not. */
  std::function<bool(const Point<dim> &, const Tensor<1, dim> &normal, Index cell)> is_meant;

  /** Each renews what the load holds for one time: its totals, or the pieces of one that moves. */
  std::vector<std::function<void()>> clock_followers;

  bool is_support() const
  {
    return is_symmetry || is_sliding ||
           std::ranges::any_of(prescribed, [](const Scalar &f) { return bool(f); });
  }
};

/** What the supports prescribe at one node: `fixed` u = `value`. */
template <int dim>
struct NodeSupport
{
  Index node;
  Tensor<2, dim> fixed; // The orthogonal projector on the prescribed directions. Exactly 0 and 1 along axes.
  Tensor<1, dim> value; // In the range of `fixed`.
};

using dmlpg::ExactSolution;

template <int dim>
struct Assembly;
template <int dim>
class FreeMotions;
template <int dim>
struct GivenConstraints;
template <int dim>
struct Equations;
template <int dim>
struct Problem;
template <int dim>
struct NonlinearHeat;
template <int dim>
struct SolidLaws;
template <int dim>
struct Timeline;

/** What is wanted of a solid's eigenvalues. */
struct EigenRequests
{
  unsigned int n_modes = 0;
  bool has_prestress = false;
  unsigned int n_buckling_factors = 0;
  std::optional<double> frequency_tolerance, factor_tolerance;

  std::vector<double> frequencies; // Of a harmonic response.
  double damping_ratio = 0;

  bool needs_mass() const { return n_modes > 0 || !frequencies.empty(); }
  bool needs_stress() const { return has_prestress || n_buckling_factors > 0; }
};

/** A load case or a combination, as a problem of its own. It differs from the others only in its loads and
 * prescribed values. */
template <int dim>
struct ProblemCase
{
  std::string name;
  std::vector<double> factors; // Of a combination: one for each load case. Otherwise empty.
  std::shared_ptr<const Problem<dim>> problem;
};

/**
 * All that a method needs to know: -div F = b on a mesh. In 2D everything is per unit thickness, and for a
 * ring per radian. Many threads may call its functions at once.
 */
template <int dim>
struct Problem
{
  using VectorField = std::function<Tensor<1, dim>(const Point<dim> &)>;

  Ranks ranks;
  std::shared_ptr<const Mesh<dim>> mesh;
  std::shared_ptr<const Model<dim>> model;

  std::vector<std::shared_ptr<const Material<dim>>> materials;
  std::vector<std::uint16_t> cell_materials;
  std::vector<std::function<double(const Point<dim> &)>> densities; // For each material, or none.

  std::vector<VectorField> body_loads; // b for each material, or none. Any may be empty.
  std::vector<Resultant<dim>> volume_resultants;

  std::shared_ptr<const Subdivision<dim>> rough_cells; // As BoundaryPart::rough.
  std::vector<std::function<void()>> clock_followers;  // Likewise.
  std::vector<UnresolvedData> unresolved;

  /** Where loads act on a part of a `Material` section, that part is a material of its own. This then has
   * each one's section. */
  std::vector<std::uint16_t> material_sections;
  std::vector<std::uint16_t> material_laws; // For each of those, the first that has the same law and heating.

  std::vector<BoundaryPart<dim>> boundaries;
  std::optional<ExactSolution<dim>> exact;
  std::vector<Expression> exact_formulas; // Its components, if it comes from a parameter file.
  double thickness = 1;                   // 2π for a ring.

  std::shared_ptr<const Assembly<dim>> assembly; // Null without joints.

  /** Null without inertia relief. Implied supports at some points hold these motions. */
  std::shared_ptr<const FreeMotions<dim>> relieved_motions;

  /** What in the file only the methods with joints can take, and where. Empty if nothing. */
  std::string needs_joints;
  Location needs_joints_at;

  /** Null unless a user's constraints stand for the supports. */
  std::shared_ptr<const GivenConstraints<dim>> given;

  /** Of `Model = equations`, or null. The problem itself then only shows the model. */
  std::shared_ptr<const Equations<dim>> equations;

  /** Null if the materials say all. Otherwise they are the laws at rest. */
  std::shared_ptr<const SolidLaws<dim>> solid_laws;
  std::shared_ptr<const NonlinearHeat<dim>> nonlinear_heat;
  bool may_warn_of_rotation = false; // It is at small strain, and the user has not said so.

  /** Whether it is a part of such equations that its materials and loads do not describe. */
  bool is_coupled = false;
  bool is_unknown = false; // It stands for one of their unknowns, in post-processing.

  /** The load cases and then their combinations, if the file names any. The problem itself has all their
   * loads at once. */
  std::vector<ProblemCase<dim>> cases;

  std::shared_ptr<const Timeline<dim>> timeline; // Null if the problem is steady.
  bool stores = false; // Its heat capacity or its inertia holds it, so it needs no support.

  EigenRequests wanted;
  bool is_at_rest = false;        // Modes are wanted, and nothing loads or moves the body.
  unsigned int n_rigid_modes = 0; // The motions that the supports leave to a body at rest.

  /** The problem whose solution is this one's temperature, or null.  */
  std::shared_ptr<const Problem> conduction;
  double reference_temperature = 0;

  /** Once that is solved: the temperature, and each cell's material at it. Otherwise empty. */
  std::function<double(Index cell, const Point<dim> &)> temperature;
  std::vector<std::shared_ptr<const Material<dim>>> heated_materials;

  std::vector<std::string> warnings; // They concern every run.

  unsigned int n_components() const { return model->n_components(); }

  const Material<dim> &material(const Index cell) const
  {
    AssertIndexRange(cell, cell_materials.size());
    return heated_materials.empty() ? *materials[cell_materials[cell]] : *heated_materials[cell];
  }

  bool has_initial_flux() const
  {
    return !heated_materials.empty() ||
           std::ranges::any_of(materials, [](const auto &one) { return one->has_initial_flux(); });
  }

  /** Whether the body is a ring that stretches as it widens. Its materials are then Solids. */
  bool has_hoop_strain() const { return mesh->is_axisymmetric() && n_components() == dim; }

  unsigned int material_section(const Index cell) const
  {
    return material_sections.empty() ? cell_materials[cell] : material_sections[cell_materials[cell]];
  }

  /** The stress may jump only where this changes. A body load that ends gives it no more than a kink. */
  unsigned int material_law(const Index cell) const
  {
    return material_laws.empty() ? cell_materials[cell] : material_laws[cell_materials[cell]];
  }

  /** b, in the material with this position. */
  bool has_body_load(const unsigned int m) const { return m < body_loads.size() && body_loads[m]; }
  Tensor<1, dim> body_load(const unsigned int m, const Point<dim> &x) const
  {
    return has_body_load(m) ? body_loads[m](x) : Tensor<1, dim>();
  }
};

/** The same body without loads or a temperature, and with supports at zero: that of a mode. */
template <int dim>
std::shared_ptr<const Problem<dim>> without_loads(const Problem<dim> &problem);

/** The same on the way to its loads, for post-processing. Its materials keep their temperature. */
template <int dim>
std::shared_ptr<const Problem<dim>> with_share_of_loads(const Problem<dim> &problem, double share);

/** The problem's cases, or else the problem itself as the only one. */
template <int dim>
std::vector<ProblemCase<dim>> cases_of(const std::shared_ptr<const Problem<dim>> &problem)
{
  return problem->cases.empty() ? std::vector<ProblemCase<dim>>{{{}, {}, problem}} : problem->cases;
}
} // namespace dmlpg::internal
