#include "physics/volume_data.h"

#include "physics/boundaries/entity_shape.h"
#include "physics/solid.h"

#include <fmt/format.h>

#include <utility>

namespace dmlpg::internal
{
namespace
{
/** What is wrong with a material's tangent, or nothing. */
template <int dim>
std::string fault_of_tangent(const Tensor<4, dim> &tangent, const unsigned int n_components)
{
  double largest = 0, asymmetry = 0;
  for (unsigned int c = 0; c < dim; ++c)
    for (unsigned int d = 0; d < dim; ++d)
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < dim; ++j)
        {
          const double entry = tangent[c][i][d][j];
          if (!std::isfinite(entry))
            return "is not finite";
          if (entry != 0 && std::max(c, d) >= n_components)
            return "has entries for a component that the model lacks. Leave those zero";
          if (entry < 0 && c == d && i == j)
            return "is negative. The flux F must follow the gradient, as a stress does";
          largest = std::max(largest, std::abs(entry));
          asymmetry = std::max(asymmetry, std::abs(entry - tangent[d][j][c][i]));
        }
  return largest == 0                 ? "is zero"
         : asymmetry > 1e-8 * largest ? "is not symmetric. The solvers need A_cidj = A_djci"
                                      : "";
}
} // namespace

template <int dim>
std::vector<std::string> try_volume_data(const std::vector<std::string> &material_names,
                                         const Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  std::vector<std::string> warnings(material_names.size());
  std::vector<bool> is_settled(material_names.size());
  std::vector<Index> tried_in(mesh.n_nodes(), no_index);
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
  {
    const unsigned int m = problem.cell_materials[cell], section = problem.material_section(cell);
    const Material<dim> &material = *problem.materials[m];
    const Point<dim> centre = vertex_mean(mesh, cell);
    problem.body_load(m, centre);
    if (!problem.densities.empty())
      problem.densities[m](centre);
    if (material.has_initial_flux())
      material.initial_flux(centre);
    if (is_settled[section])
      continue;

    if (problem.has_hoop_strain() && dynamic_cast<const Solid<dim> *>(&material) == nullptr)
      throw InputError(fmt::format("the material \"{}\" has no law for the hoop strain of an axisymmetric "
                                   "body. Use one of dmlpg's own solids, or solve in 3D.",
                                   material_names[section]));
    if (const std::string fault = fault_of_tangent(material.tangent(centre), problem.n_components());
        !fault.empty())
      throw InputError(fmt::format("at {}, the tangent of the material \"{}\" {}.", describe<dim>(centre),
                                   material_names[section], fault));

    const auto try_at = [&](const Point<dim> &x)
    {
      material.tangent(x);
      if (warnings[section].empty())
        warnings[section] = material.warning(x);
    };
    try_at(centre);
    for (const Index node : mesh.cell_nodes(cell))
      if (std::exchange(tried_in[node], section) != section)
        try_at(mesh.node(node));
    is_settled[section] = material.is_uniform();
  }

  std::vector<std::string> found;
  for (std::size_t m = 0; m < material_names.size(); ++m)
    if (!warnings[m].empty())
      found.push_back(fmt::format("Material \"{}\": {}", material_names[m], warnings[m]));
  return found;
}

template std::vector<std::string> try_volume_data(const std::vector<std::string> &, const Problem<2> &);
template std::vector<std::string> try_volume_data(const std::vector<std::string> &, const Problem<3> &);
} // namespace dmlpg::internal
