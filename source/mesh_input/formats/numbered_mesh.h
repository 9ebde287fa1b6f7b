#pragma once

#include "mesh_input/element_mesh.h"

#include <dmlpg/base/error.h>

#include <unordered_map>

namespace dmlpg::internal
{
/** A mesh in the making, from a file that gives each node and element a number of its own choice. */
class NumberedMesh
{
public:
  explicit NumberedMesh(std::string file) : mesh{.source = std::move(file)} {}

  /** A node may be given again, but only at the same place. */
  void add_node(long number, const std::array<double, 3> &position, const Location &where);

  /**
   * The `id` is its property or material. Returns false for an exact repetition, which is left out. Another
   * element with the same number is kept, with a warning.
   */
  bool add_element(long number, ElementShape shape, std::span<const Index> nodes, long id,
                   const Location &where);

  /** Throws an InputError if there is no such node. */
  Index node(long number, const Location &where) const;

  std::optional<Index> find_node(long number) const;

  /** Throws an InputError if several elements have the number. */
  std::optional<Index> find_element(long number, const Location &where) const;

  ElementMesh mesh;
  std::vector<long> ids; // Of each element.

private:
  struct Holder
  {
    Index first;
    bool is_shared = false;
  };

  std::unordered_map<long, Index> points;
  std::unordered_map<long, Holder> elements;
  bool has_repetitions = false;
  bool has_shared_numbers = false;
};

/**
 * Makes a group of the elements of each dimension and id, with a name such as `solid 3` or `edge 7`. Cells
 * and their faces also go by the id alone.
 */
void add_entity_groups(const std::vector<long> &ids, ElementMesh &mesh);
} // namespace dmlpg::internal
