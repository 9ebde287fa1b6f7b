#include "output/data_out_file.h"

#include "base/text.h"
#include "postprocess/field_postprocessor.h"
#include "postprocess/nodal_solution.h"

#include <deal.II/base/parameter_handler.h>
#include <deal.II/numerics/data_out.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
std::vector<std::string> output_formats()
{
  std::vector<std::string> names = split(dealii::DataOutBase::get_output_format_names(), '|');
  std::erase(names, "tecplot_binary"); // deal.II names it, but has no writer for it.
#ifndef DEAL_II_WITH_HDF5
  std::erase(names, "hdf5");
#endif
  return names;
}

/** Most of deal.II's writers know only quadrilaterals, hexahedra and scalars. */
template <int dim>
class CollapsingDataOut : public dealii::DataOut<dim>
{
public:
  /** Turns each undivided simplex into a cube whose corners coincide in part. */
  void collapse_simplices()
  {
    constexpr std::array<unsigned int, 8> corners{0, 1, 2, 2, 3, 3, 3, 3};
    for (dealii::DataOutBase::Patch<dim, dim> &patch : this->patches)
    {
      AssertDimension(patch.n_subdivisions, 1);
      const dealii::DataOutBase::Patch<dim, dim> simplex = patch;
      patch.reference_cell = dealii::ReferenceCells::get_hypercube<dim>();
      patch.data.reinit(simplex.data.n_rows(), 1U << dim);
      for (unsigned int a = 0; a < 1U << dim; ++a)
      {
        patch.vertices[a] = simplex.vertices[corners[a]];
        for (unsigned int row = 0; row < simplex.data.n_rows(); ++row)
          patch.data(row, a) = simplex.data(row, corners[a]);
      }
    }
  }

  /** Swaps the first two axes of each hexahedron, which turns it inside out. */
  void mirror_hexahedra()
  {
    for (dealii::DataOutBase::Patch<dim, dim> &patch : this->patches)
    {
      for (unsigned int a = 0; a < 1U << dim; a += 4)
        std::swap(patch.vertices[a + 1], patch.vertices[a + 2]);
      const unsigned int n = patch.n_subdivisions + 1;
      for (unsigned int point = 0; point < patch.data.n_cols(); ++point)
      {
        const unsigned int i = point % n, j = point / n % n, k = point / (n * n);
        for (unsigned int row = 0; i < j && row < patch.data.n_rows(); ++row)
          std::swap(patch.data(row, point), patch.data(row, (k * n + i) * n + j));
      }
    }
  }

protected:
  /** The components of a vector share its name. Writers that know no vectors label their columns by these. */
  std::vector<std::string> get_dataset_names() const override
  {
    const std::vector<std::string> shared = dealii::DataOut<dim>::get_dataset_names();
    std::vector<std::string> names = shared;
    for (std::size_t i = 0; i < names.size(); ++i)
      if (std::ranges::count(shared, shared[i]) > 1)
        names[i] += fmt::format(
            "_{}", std::string_view("xyz").at(std::count(shared.begin(), shared.begin() + i, shared[i])));
    return names;
  }
};

/** Each field on all cells, from the ranks' shares. */
template <int dim>
std::vector<dealii::Vector<double>> gather_cell_fields(const EvaluatedRun<dim> &run)
{
  const Ranks &ranks = run.solved->problem().ranks;
  const Index n_cells = run.solved->mesh().n_cells();
  std::vector<dealii::Vector<double>> fields;
  for (const CellField &field : run.cell_fields)
  {
    dealii::Vector<double> &whole = fields.emplace_back(n_cells);
    AssertDimension(field.second.size(), ranks.share(n_cells).size());
    std::ranges::copy(field.second, whole.begin() + ranks.share(n_cells).begin);
    ranks.sum(std::span(whole.begin(), whole.end()));
  }
  return fields;
}

template <int dim>
void build_patches(CollapsingDataOut<dim> &data_out, const Mesh<dim> &mesh, const unsigned int degree,
                   const std::string &format)
{
  const bool collapses = mesh.is_simplex() && format != "vtk" && format != "vtu";
  data_out.build_patches(mesh.mapping(), collapses ? 1 : degree, dealii::DataOut<dim>::curved_inner_cells);
  if (collapses)
    data_out.collapse_simplices();
  // With the order of vertices that deal.II 9.4 has, VTK's reader finds a negative volume.
  if (dim == 3 && format == "ucd" && dealii::GeometryInfo<3>::ucd_to_deal[1] == 1)
    data_out.mirror_hexahedra();
}

/** The data, and the index by which ParaView and VisIt open it. */
template <int dim>
void write_hdf5(const dealii::DataOut<dim> &data_out, const std::string &name, const std::string &index_name,
                const OutputDirectory &directory)
{
  dealii::DataOutBase::DataOutFilter filter(dealii::DataOutBase::DataOutFilterFlags(false, true));
  data_out.write_filtered_data(filter);

  // HDF5 crashes after a write that has failed, so try first whether a file may be so large.
  constexpr std::size_t header_bytes = 2048; // Of the file, and of each array.
  std::size_t n_numbers = std::size_t(filter.n_nodes()) * 3 + (std::size_t(filter.n_cells()) << dim);
  for (unsigned int set = 0; set < filter.n_data_sets(); ++set)
    n_numbers += std::size_t(filter.n_nodes()) * filter.get_data_set_dim(set);
  directory.write(name,
                  [&](std::ostream &file) {
                    file.seekp(n_numbers * sizeof(double) + (filter.n_data_sets() + 3) * header_bytes).put(0);
                  });
  data_out.write_hdf5_parallel(filter, directory.staged(name).string(), MPI_COMM_SELF);
  data_out.write_xdmf_file({data_out.create_xdmf_entry(filter, name, 0, MPI_COMM_SELF)},
                           directory.staged(index_name).string(), MPI_COMM_SELF);
}
} // namespace

void declare_output_format(dealii::ParameterHandler &parameters)
{
  parameters.declare_entry("Output format", "none", dealii::Patterns::Selection(join(output_formats(), "|")),
                           "A further copy of the fields, in any format of deal.II's `DataOutBase`, such as "
                           "`vtk`, `gnuplot`, `tecplot` or `hdf5`.");
}

std::optional<std::string> read_output_format(const Section &section, const unsigned int dim)
{
  const std::string format = section.choice("Output format", output_formats());
  if (dim == 3 && (format == "eps" || format == "svg" || format == "povray"))
    section.fail("Output format",
                 fmt::format("deal.II writes \"{}\" only in 2D. Choose another, such as vtk.", format));
  return format == "none" ? std::nullopt : std::optional(format);
}

template <int dim>
std::string write_data_out_file(const EvaluatedRun<dim> &run, const std::string &format,
                                std::vector<std::string> stem, OutputDirectory &directory)
{
  // deal.II lists "svg", but does not parse it.
  const dealii::DataOutBase::OutputFormat writer =
      format == "svg" ? dealii::DataOutBase::svg : dealii::DataOutBase::parse_output_format(format);
  stem.emplace_back("fields");
  std::string name = directory.claim(stem, dealii::DataOutBase::default_suffix(writer));
  const std::string index_name = format == "hdf5" ? directory.claim(stem, ".xdmf") : "";
  const std::vector<dealii::Vector<double>> cell_fields = gather_cell_fields(run);

  const auto write = [&]
  {
    dealii::Vector<double> materials(run.solved->mesh().n_cells());
    for (Index cell = 0; cell < materials.size(); ++cell)
      materials[cell] = run.solved->problem().material_section(cell);
    const NodalSolution<dim> solution(*run.solved);
    const FieldPostprocessor<dim> postprocessor(run.solved, true);

    const Solution<dim> &found = run.solved->run().solution;
    std::vector<dealii::Vector<double>> shapes;
    shapes.reserve(found.modes.size());
    for (const Mode &mode : found.modes)
      shapes.emplace_back(mode.shape.begin(), mode.shape.end());

    CollapsingDataOut<dim> data_out;
    data_out.attach_dof_handler(*solution.dof_handler);
    data_out.add_data_vector(solution.values, postprocessor);
    for (std::size_t k = 0; k < shapes.size(); ++k)
      data_out.add_data_vector(
          run.solved->mesh().layout(found.node_degree)->dof_handler(dim), shapes[k],
          std::vector(dim, fmt::format("mode_{}", k + 1)),
          std::vector(dim, dealii::DataComponentInterpretation::component_is_part_of_vector));
    data_out.add_data_vector(materials, "material", data_out.type_cell_data);
    for (std::size_t f = 0; f < cell_fields.size(); ++f)
      data_out.add_data_vector(cell_fields[f], run.cell_fields[f].first, data_out.type_cell_data);
    build_patches(data_out, run.solved->mesh(), solution.dof_handler->get_fe().degree, format);

    if (format == "hdf5")
      write_hdf5(data_out, name, index_name, directory);
    else
      directory.write(name, [&](std::ostream &file) { data_out.write(file, writer); });
  };
  on_first_rank(run.solved->problem().ranks, write);
  return name;
}

template std::string write_data_out_file(const EvaluatedRun<2> &, const std::string &,
                                         std::vector<std::string>, OutputDirectory &);
template std::string write_data_out_file(const EvaluatedRun<3> &, const std::string &,
                                         std::vector<std::string>, OutputDirectory &);
} // namespace dmlpg::internal
