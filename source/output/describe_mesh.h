#pragma once

#include "output/report/model_marks.h"
#include "output/table.h"

#include <filesystem>
#include <iosfwd>

namespace dmlpg::internal
{
/** What `--check` tells of a mesh: its regions and boundaries, with their kinds, sizes and centres. */
template <int dim>
class MeshDescription
{
public:
  /** Lists them briefly. Writes VTU files that are coloured by them, and the page of the bare mesh. */
  MeshDescription(const std::shared_ptr<const Mesh<dim>> &mesh, std::string title,
                  std::filesystem::path directory, std::ostream &terminal);

  /** Writes the page again, with the supports and loads. */
  void add_model(const Problem<dim> &problem, const std::vector<std::string> &material_names,
                 const NamedPoints<dim> &probes, const std::vector<Table> &loads) const;

private:
  std::string title, overview;
  std::filesystem::path directory;
  std::vector<Table::Row> regions, boundaries;
};
} // namespace dmlpg::internal
