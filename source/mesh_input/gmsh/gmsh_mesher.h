#pragma once

#include "mesh_input/gmsh/gmsh_model.h"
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

  std::string file;
  std::string bytes;
  double scale;
  double size_factor;
  std::optional<double> element_size;
  mutable unsigned int cells_per_circle;

private:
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

  bool may_back_off;
  mutable double cells_spared = 0;    // What the boundary would have had without backing off, or zero.
  mutable double longest_seconds = 0; // Of any work on the model so far.
};
} // namespace dmlpg::internal
