#include "mesh_input/gmsh/gmsh_files.h"

#include "base/text.h"
#include "mesh_input/child_process.h"
#include "mesh_input/gmsh/gmsh_model.h"
#include "mesh_input/packing.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <cstdio>

namespace dmlpg::internal
{
namespace
{
bool has_entity_in_two_groups()
{
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  return std::ranges::any_of(entities,
                             [](const std::pair<int, int> &entity)
                             {
                               std::vector<int> groups;
                               gmsh::model::getPhysicalGroupsForEntity(entity.first, entity.second, groups);
                               return groups.size() > 1;
                             });
}
} // namespace

ElementMesh read_msh(const std::filesystem::path &file)
{
  std::string bytes = read_bytes(file);
  int is_binary = 0;
  std::sscanf(bytes.substr(0, 64).c_str(), "$MeshFormat %*s %d", &is_binary);
  if (is_binary == 0)
    bytes = std::string(trim(decode_text(bytes))) + '\n';

  // Gmsh would run anything else as a script.
  const bool is_first_version = bytes.starts_with("$NOD");
  if (!is_first_version && !bytes.starts_with("$MeshFormat") && !bytes.starts_with("$Comments"))
    throw InputError({file},
                     "this is not a Gmsh mesh, which begins with $MeshFormat. A script ends in .geo.");
  if (const char *end = is_first_version ? "$ENDELM" : "$EndElements"; bytes.rfind(end) == std::string::npos)
    throw InputError(
        {file}, fmt::format("the mesh has no {}: it is cut off, or has no elements. Save it again.", end));

  const auto read = [&]
  {
    forbid_commands();
    limit_processor_time(60 + bytes.size() / 1000000);
    GmshModel model(file);
    const std::string copy = make_private_file(bytes); // Gmsh would also run a script `.opt` beside the file.
    model.open(copy);
    const std::size_t version = bytes.find_first_of("0123456789", bytes.find("$MeshFormat"));
    const bool has_groups_by_element =
        is_first_version || (version != std::string::npos && bytes[version] == '2');
    if (!has_groups_by_element || !has_entity_in_two_groups())
      return packing::pack(model.elements(GmshModel::Origin::file));

    // Formats 1 and 2 give the group of each element, but Gmsh would put all of an entity into all of their
    // groups.
    gmsh::clear();
    gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
    model.open(copy);
    return packing::pack(model.elements(GmshModel::Origin::file_with_switched_tags));
  };
  return packing::unpack<ElementMesh>(run_in_child({file}, "Gmsh", read));
}
} // namespace dmlpg::internal
