#pragma once

#include "parameters/formula.h"
#include "physics/problem.h"

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/** What the `Condition` of a boundary means, beside the faces that satisfy it at all their vertices. */
template <int dim>
class ConditionCut
{
public:
  /** `whole` are those faces. There may be none. The `tied` ones are no surface of the body. Both are sorted.
   */
  ConditionCut(const Section &boundary, const Mesh<dim> &mesh, const std::vector<Entity> &whole,
               std::span<const Entity> tied);

  /** Gives a part that has only loads the cut faces too, and `is_meant`. Returns the condition on each, if
   * any is cut. */
  std::vector<Formula> clip(BoundaryPart<dim> &part) const;

  /** Tells of the cut faces, and warns if the part's area is not the one that is meant. */
  void report(const BoundaryPart<dim> &part, Problem<dim> &problem) const;

private:
  struct Face
  {
    Entity entity;
    Formula condition;
    bool is_whole;

    /** The cut may be a slip: it lies beyond a sharp edge, or between vertices that all satisfy the
     * condition. */
    bool is_doubtful;

    double area = 0, meant_area = 0;

    bool is_loaded() const { return is_doubtful ? is_whole : is_whole || meant_area > 0; }
    double loaded_area() const { return !is_doubtful ? meant_area : is_whole ? area : 0; }
    double whole_area() const { return is_whole ? area : 0; }
  };

  void measure_faces();
  double sum(double (*area_of)(const Face &)) const;

  const Mesh<dim> &mesh;
  std::string text;
  std::vector<Face> faces;
  bool is_cut = false;
};
} // namespace dmlpg::internal
