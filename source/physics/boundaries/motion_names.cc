#include "physics/boundaries/motion_names.h"

#include "base/text.h"
#include "mesh/mesh.h"

#include <fmt/format.h>

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
constexpr double negligible_motion = 1e-5;

template <int dim>
Tensor<1, dim> without_noise(Tensor<1, dim> vector, const double scale)
{
  for (unsigned int i = 0; i < dim; ++i)
    if (std::abs(vector[i]) < negligible_motion * scale)
      vector[i] = 0;
  return vector;
}

template <int dim>
std::string name_direction(Tensor<1, dim> direction)
{
  direction /= direction.norm();
  unsigned int largest = 0;
  for (unsigned int i = 1; i < dim; ++i)
    if (std::abs(direction[i]) > std::abs(direction[largest]) + negligible_motion)
      largest = i;
  direction = without_noise(direction[largest] > 0 ? direction : -direction, 1);
  return direction.norm() == direction[largest] ? std::string(1, "xyz"[largest]) : describe<dim>(direction);
}

/** Gauss-Jordan elimination of one entry. If one of the rest has it, that motion becomes a pivot. */
template <int dim, typename Entry>
void eliminate(std::vector<RigidMotion<dim>> &rest, std::vector<RigidMotion<dim>> &pivots, const Entry &entry)
{
  const auto best =
      std::ranges::max_element(rest, {}, [&](const auto &motion) { return std::abs(entry(motion)); });
  if (best == rest.end() || std::abs(entry(*best)) < negligible_motion)
    return;
  const RigidMotion<dim> pivot{best->shift / entry(*best), best->spin / entry(*best)};
  rest.erase(best);
  for (auto *motions : {&rest, &pivots})
    for (RigidMotion<dim> &motion : *motions)
      motion = {motion.shift - entry(motion) * pivot.shift, motion.spin - entry(motion) * pivot.spin};
  pivots.push_back(pivot);
}

template <int dim>
std::string name_rotation(const RigidMotion<dim> &motion, const Point<dim> &centre, const double size)
{
  // The axis is where the motion is slowest: y = W t / |ω|², with |W|² = 2 |ω|².
  const Tensor<1, dim> offset = 2 / motion.spin.norm_square() * (motion.spin * motion.shift);
  const std::string place = describe<dim>(without_noise<dim>(centre + size * offset, size));
  if constexpr (dim == 2)
    return "rotation about " + place;
  else
  {
    const Point<dim> axis(motion.spin[2][1], motion.spin[0][2], motion.spin[1][0]);
    const bool advances = std::abs(axis * motion.shift) > negligible_motion * axis.norm_square();
    return fmt::format("{} about the axis along {} through {}", advances ? "screw motion" : "rotation",
                       name_direction<dim>(axis), place);
  }
}
} // namespace

template <int dim>
std::string name_motions(std::vector<RigidMotion<dim>> motions, const Point<dim> &centre, const double size)
{
  std::vector<RigidMotion<dim>> pivots;
  for (unsigned int i = dim; i-- > 0;)
    for (unsigned int j = i; j-- > 0;)
      eliminate(motions, pivots, [=](const RigidMotion<dim> &motion) { return motion.spin[i][j]; });
  const std::size_t n_rotations = pivots.size();
  for (unsigned int i = 0; i < dim; ++i)
    eliminate(motions, pivots, [=](const RigidMotion<dim> &motion) { return motion.shift[i]; });

  std::vector<std::string> names;
  for (std::size_t k = n_rotations; k < pivots.size(); ++k)
    names.push_back("translation along " + name_direction(pivots[k].shift));
  for (std::size_t k = 0; k < n_rotations; ++k)
    names.push_back(name_rotation(pivots[k], centre, size));
  return join(names, ", ");
}

template std::string name_motions(std::vector<RigidMotion<2>>, const Point<2> &, double);
template std::string name_motions(std::vector<RigidMotion<3>>, const Point<3> &, double);
} // namespace dmlpg::internal
