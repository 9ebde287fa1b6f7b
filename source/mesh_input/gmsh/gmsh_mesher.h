#pragma once

#include "mesh_input/gmsh/gmsh_model.h"
#include "mesh_input/gmsh/graded_sizes.h"
#include "mesh_input/mesher.h"

#include <functional>

namespace dmlpg::internal
{
/** Meshes a model at second order. Each call reads it afresh in a new process, so that meshes repeat. */
class GmshMesher : public Mesher
{
public:
  Survey survey() const override;
  MeshData mesh(double factor, unsigned int refinements) const override;
  MeshData remesh(const SizeField &sizes, double least_size) const override;

protected:
  explicit GmshMesher(const Section &geometry);

  /** Fills the model, in the child process. */
  virtual void load(GmshModel &model, std::vector<std::string> &notices) const = 0;

  /** Whether numbers of cells, and not sizes, set the mesh. */
  virtual bool is_structured() const { return false; }

  /** Of the loaded model, on the low side. */
  virtual double estimate_nodes(unsigned int dim) const;

  /** Sets the sizes of the loaded model for a quick mesh that only has to show its shape. */
  virtual void use_coarse_sizes(unsigned int /*dim*/) const {}

  /** May replace the groups that the model gave. */
  virtual void name_groups(ElementMesh &) const {}

  /** After a crash: whether load() has a safer way left, which it then takes. */
  virtual bool fall_back() const { return false; }

  /** All that load() depends on beside the file and the sizes, or nothing if that cannot be told. */
  virtual std::optional<std::string> further_inputs() const = 0;

  /** To which `Cells per circle = auto` may back off. */
  virtual unsigned int fewest_cells_per_circle() const { return 6; }

  bool is_resized() const { return size_factor != 1 || element_size; }

  /** The Element size in the unit of the loaded model. */
  double model_element_size() const;

  /** For a model that gives no sizes itself, and has this area or volume. */
  void set_sizes(unsigned int dim, double measure, double diameter, std::vector<std::string> &notices) const;

  /** Adds a bound on the sizes of the loaded model, at a point of an entity of some dimension. */
  using SizeBound = std::function<double(int, const std::array<double, 3> &)>;
  void bound_sizes(SizeBound bound) const;

  std::string file;
  std::string bytes;
  double scale;
  double size_factor;
  mutable std::optional<double> element_size; // Of a field, the largest, once it is known.
  mutable unsigned int cells_per_circle;

private:
  /** If Element size is a field, finds what it does within the body, once. */
  void explore_size_formula() const;

  MeshData coarse_mesh() const;

  /** Makes the loaded model follow that field. */
  void follow_size_formula() const;

  /** Whether that field alone sets the cells on all curves, and neither the script nor curvature does. */
  bool size_formula_rules_curves() const;

  /** Refuses a structured mesh that is far coarser than that field, and adds a warning to any other. */
  void compare_with_size_formula(ElementMesh &elements) const;

  /** Lowers the cells per circle if curvature would make the boundary's mesh large. */
  void back_off() const;

  /** The answer to a `task` may come from the cache. One without a name never does. */
  std::string
  with_model(const std::string &task, double factor,
             const std::function<std::string(GmshModel &, std::vector<std::string> &)> &work) const;

  /** A script may make or merge a mesh itself. */
  bool keeps_mesh(const GmshModel &model) const;

  void generate(const GmshModel &model, unsigned int refinements) const;

  /** Meshes the loaded model, and gives its elements. */
  ElementMesh make_elements(const GmshModel &model, const std::vector<std::string> &notices,
                            unsigned int refinements) const;

  std::optional<Expression> size_formula;
  mutable std::optional<GradedSizes> graded_sizes;
  mutable std::vector<SizeBound> size_bounds; // Only the child process has them.
  bool may_back_off;
  mutable double cells_spared = 0;    // What the boundary would have had without backing off, or zero.
  mutable double longest_seconds = 0; // Of any work on the model so far.
};
} // namespace dmlpg::internal
