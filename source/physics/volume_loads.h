#pragma once

#include "parameters/parameter_file.h"
#include "physics/problem.h"
#include "physics/solid.h"

namespace dmlpg::internal
{
/** A field with these components, and zero in the others. Empty if there is none. */
template <int dim>
typename Problem<dim>::VectorField vector_field(const std::vector<Expression> &components);

/** The loads that act in the volume: first those of `Physics`, and then those of each `Load` section. */
template <int dim>
class VolumeLoads
{
public:
  /**
   * Splits the problem's materials where a load's regions end, so that no fit reaches across a jump of its
   * data. Then gives the problem all the loads.
   */
  VolumeLoads(const ParameterFile &file, Problem<dim> &problem);

  /** Gives a copy of that problem each load times its factor. */
  void apply(const std::vector<double> &factors, Problem<dim> &problem) const;

private:
  /** What one section does to one material. Either may be empty. */
  struct Action
  {
    typename Problem<dim>::VectorField force;
    typename Solid<dim>::Rise rise;
  };

  void split_materials(const std::vector<Section> &loads, Problem<dim> &problem);
  void survey(const std::vector<Section> &loads, const std::vector<Section> &material_sections,
              Problem<dim> &problem) const;
  void sum_loads(const std::vector<Section> &loads, const Problem<dim> &problem);
  Action read_action(const Section &load, const Section &material, const Problem<dim> &problem) const;

  std::vector<std::shared_ptr<const Material<dim>>>
      materials;                               // As the model made them, with the temperature of `Physics`.
  std::vector<std::vector<bool>> is_loaded_by; // For each material and `Load` section.
  std::vector<std::vector<Action>> actions;    // For each material and section.
  std::vector<Resultant<dim>>
      resultants; // For each section. That of `Physics` has no size unless it is a load.
};
} // namespace dmlpg::internal
