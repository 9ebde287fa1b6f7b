#pragma once

#include "mesh_input/element_mesh.h"

namespace dmlpg::internal
{
/** Gmsh's one global model. Gmsh aborts and exits as it likes, so use this only under run_in_child(). */
class GmshModel
{
public:
  /** The file is the one that messages name. */
  explicit GmshModel(std::string file);

  /** Reads a script or a mesh: Gmsh goes by the ending, or else by the first bytes. Joins partitions. */
  void open(const std::string &path);

  /** Throws an InputError with the first error that Gmsh has logged, if there is one. */
  void check_errors() const;

  /** Of the highest entity. Throws an InputError if there is neither a surface nor a volume. */
  unsigned int dimension() const;

  bool has_elements(unsigned int dim) const;

  enum class Origin
  {
    meshed_here,
    file,
    file_with_switched_tags // Its entities stand for its physical groups.
  };

  /** The elements that Gmsh would save, with physical groups, or with its entities where there are none. */
  ElementMesh elements(Origin origin) const;

  std::string likely_cause; // Of an error in meshing. It goes into the message.

private:
  void join_partitions();

  std::string file;
  std::string opened_path;
  bool lacks_partitions = false;
};

double gmsh_option(const std::string &name);
} // namespace dmlpg::internal
