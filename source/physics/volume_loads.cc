#include "physics/volume_loads.h"

#include "physics/boundaries/selection.h"
#include "physics/data/rough_data.h"
#include "physics/laws/coefficient.h"
#include "physics/laws/elasticity.h"
#include "physics/supports.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Σ factor × field. Empty if that has no term. */
template <int dim, typename Field>
Field weighted_fields(std::vector<std::pair<double, Field>> terms)
{
  std::erase_if(terms, [](const auto &term) { return term.first == 0 || !term.second; });
  if (terms.empty() || (terms.size() == 1 && terms[0].first == 1))
    return terms.empty() ? Field() : terms[0].second;
  return [terms](const Point<dim> &x)
  {
    typename Field::result_type sum{};
    for (const auto &[factor, field] : terms)
      sum += factor * field(x);
    return sum;
  };
}
} // namespace

template <int dim>
typename Problem<dim>::VectorField vector_field(const std::vector<Expression> &components)
{
  if (components.empty())
    return {};
  return [components](const Point<dim> &x)
  {
    Tensor<1, dim> value;
    for (unsigned int c = 0; c < components.size(); ++c)
      value[c] = components[c].value(x);
    return value;
  };
}

template <int dim>
VolumeLoads<dim>::VolumeLoads(const ParameterFile &file, Problem<dim> &problem)
{
  const std::vector<Section> loads = file.sections("Load"), sections = file.sections("Material");
  split_materials(loads, problem);
  materials = problem.materials;

  for (std::size_t m = 0; m < materials.size(); ++m)
  {
    const Section &material = sections[problem.material_sections[m]];
    const auto *solid = dynamic_cast<const Solid<dim> *>(materials[m].get());
    std::vector<Action> &on_material =
        actions.emplace_back(1, read_action(file.section("Physics"), material, problem));
    on_material[0].rise = solid ? solid->temperature_rise() : nullptr;
    for (std::size_t k = 0; k < loads.size(); ++k)
    {
      on_material.push_back(is_loaded_by[m][k] ? read_action(loads[k], material, problem) : Action());
      if (on_material.back().rise && !(solid && solid->has_expansion()))
        loads[k].fail(
            "Temperature",
            fmt::format(
                "the load \"{}\" heats the material \"{}\", which has no \"Thermal expansion\". Add it.",
                loads[k].name(), material.name()));
    }
  }

  std::vector<Section> all{file.section("Physics")};
  std::ranges::copy(loads, std::back_inserter(all));
  survey(all, sections, problem);
  sum_loads(all, problem);
  apply(std::vector<double>(all.size(), 1), problem);
}

template <int dim>
void VolumeLoads<dim>::survey(const std::vector<Section> &loads,
                              const std::vector<Section> &material_sections, Problem<dim> &problem) const
{
  std::vector<std::vector<Section>> sections;
  for (std::size_t m = 0; m < materials.size(); ++m)
  {
    sections.push_back({material_sections[problem.material_sections[m]]});
    for (std::size_t k = 0; k < loads.size(); ++k)
      if (k == 0 || is_loaded_by[m][k - 1])
        sections[m].push_back(loads[k]);
  }
  survey_volume(sections, problem);
}

template <int dim>
void VolumeLoads<dim>::sum_loads(const std::vector<Section> &loads, const Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  constexpr unsigned int degree = 5;
  CellPoints<dim> plain(mesh, reference_rule<dim>(mesh.is_simplex(), degree));
  const Point<dim> origin = mesh.node(0);
  for (std::size_t k = 0; k < loads.size(); ++k)
  {
    Resultant<dim> &sum = resultants.emplace_back(Resultant<dim>{k == 0 ? "Physics" : loads[k].name()});
    Tensor<1, dim> offset;
    const auto add = [&](const auto &points, const typename Problem<dim>::VectorField &load)
    {
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        const Tensor<1, dim> force = load ? points.JxW(q) * load(points.point(q)) : Tensor<1, dim>();
        sum.size += points.JxW(q);
        offset += points.JxW(q) * (points.point(q) - origin);
        sum.force += force;
        sum.moment += cross<dim>(points.point(q) - origin, force);
      }
    };
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    {
      const unsigned int m = problem.cell_materials[cell];
      if (k == 0 ? !actions[m][k].force : !is_loaded_by[m][k - 1])
        continue;
      const Entity whole = entity_of_cell(mesh, cell);
      plain.reinit(cell);
      if (problem.rough_cells && !problem.rough_cells->pieces_of(whole).empty())
        add(PiecePoints<dim>(mesh, whole, problem.rough_cells->pieces_of(whole), degree),
            actions[m][k].force);
      else
        add(plain, actions[m][k].force);
    }
    if (sum.size > 0)
      sum.centroid = origin + offset / sum.size;
    sum.moment -= cross<dim>(sum.centroid - origin, sum.force);
  }
}

template <int dim>
void VolumeLoads<dim>::split_materials(const std::vector<Section> &loads, Problem<dim> &problem)
{
  // Each load in turn parts the cells of each kind into those that it reaches and the others.
  using Kind = std::pair<std::uint16_t, std::vector<bool>>;
  std::vector<Kind> kinds;
  for (std::size_t m = 0; m < problem.materials.size(); ++m)
    kinds.emplace_back(m, std::vector<bool>());

  for (const Section &load : loads)
  {
    std::vector<bool> is_reached(problem.mesh->n_cells());
    for (const Index cell : cells_in_regions(load, *problem.mesh))
      is_reached[cell] = true;
    std::map<std::pair<std::uint16_t, bool>, std::uint16_t> parts;
    for (Index cell = 0; cell < is_reached.size(); ++cell)
      parts[{problem.cell_materials[cell], is_reached[cell]}];
    if (parts.size() > std::numeric_limits<std::uint16_t>::max())
      load.fail("Regions",
                "the loads part the body into more than 65535 pieces. Use fields in place of regions.");

    std::vector<Kind> finer;
    for (auto &[part, number] : parts)
    {
      number = finer.size();
      finer.emplace_back(kinds[part.first]).second.push_back(part.second);
    }
    for (Index cell = 0; cell < is_reached.size(); ++cell)
      problem.cell_materials[cell] = parts.at({problem.cell_materials[cell], is_reached[cell]});
    kinds = std::move(finer);
  }

  const auto by_section = std::exchange(problem.materials, {});
  const auto densities = std::exchange(problem.densities, {});
  for (const auto &[section, is_reached] : kinds)
  {
    problem.material_sections.push_back(section);
    problem.materials.push_back(by_section[section]);
    if (!densities.empty())
      problem.densities.push_back(densities[section]);
    is_loaded_by.push_back(is_reached);
  }
}

template <int dim>
typename VolumeLoads<dim>::Action VolumeLoads<dim>::read_action(const Section &load, const Section &material,
                                                                const Problem<dim> &problem) const
{
  const std::vector<Expression> source = problem.model->read_source(load);
  if (!source.empty() && source.size() != problem.n_components())
    throw InputError(load.location(),
                     fmt::format("the model read a source with {} components, but it has {}.", source.size(),
                                 problem.n_components()));
  Action action{vector_field<dim>(source)};

  const auto *elasticity = dynamic_cast<const Elasticity<dim> *>(problem.model.get());
  if (elasticity == nullptr)
    return action;
  if (const auto gravity = vector_field<dim>(elasticity->read_gravity(load)))
    action.force = weighted_fields<dim, decltype(action.force)>(
        {{1, action.force},
         {1, [gravity, density = read_coefficient<dim>(material, "Density"),
              zero = problem.reference_temperature](const Point<dim> &x) {
            return density.checked({x, zero}, "Density") * gravity(x);
          }}});
  if (load.is_set("Temperature"))
    action.rise = [field = load.field("Temperature")](const Point<dim> &x) { return field.value(x); };
  return action;
}

template <int dim>
void VolumeLoads<dim>::apply(const std::vector<double> &factors, Problem<dim> &problem) const
{
  problem.materials = materials;
  problem.body_loads.clear();
  problem.material_laws.clear();
  problem.volume_resultants.clear();
  for (std::size_t k = 0; k < factors.size(); ++k)
    if (factors[k] != 0 && resultants[k].size > 0)
    {
      Resultant<dim> &scaled = problem.volume_resultants.emplace_back(resultants[k]);
      scaled.force *= factors[k];
      scaled.moment *= factors[k];
    }

  std::map<std::pair<std::uint16_t, std::vector<bool>>, std::uint16_t> laws; // By section, and what heats it.
  for (std::size_t m = 0; m < materials.size(); ++m)
  {
    AssertDimension(factors.size(), actions[m].size());
    const auto sum = [&]<typename Field>(Field Action::*member)
    {
      std::vector<std::pair<double, Field>> terms;
      for (std::size_t k = 0; k < factors.size(); ++k)
        terms.emplace_back(factors[k], actions[m][k].*member);
      return weighted_fields<dim>(std::move(terms));
    };
    problem.body_loads.push_back(sum(&Action::force));
    std::vector<bool> is_heated_by(factors.size());
    for (std::size_t k = 0; k < factors.size(); ++k)
      is_heated_by[k] = factors[k] != 0 && actions[m][k].rise;
    problem.material_laws.push_back(
        laws.try_emplace({problem.material_sections[m], is_heated_by}, m).first->second);

    if (std::ranges::any_of(actions[m], [](const Action &action) { return bool(action.rise); }))
      problem.materials[m] = as_solid(*materials[m]).heated_by(sum(&Action::rise));
    else if (factors[0] != 1 && materials[m]->has_initial_flux())
      throw InputError("a \"Combination\" cannot scale the initial flux of a plugin's material. Give each "
                       "load as a case of its own, with its factor in its formula.");
  }
}

template Problem<2>::VectorField vector_field<2>(const std::vector<Expression> &);
template Problem<3>::VectorField vector_field<3>(const std::vector<Expression> &);
template class VolumeLoads<2>;
template class VolumeLoads<3>;
} // namespace dmlpg::internal
