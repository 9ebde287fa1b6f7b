#include "solver/directions.h"

#include <cmath>

namespace dmlpg::internal
{
bool Directions::add(NodalVector shape, NodalVector forces)
{
  constexpr double least_new_share =
      1e-10; // Less is the round-off of a direction that depends on the others.
  const double given_energy = shape * forces;
  for (const Direction &earlier : kept)
  {
    const double share = earlier.shape * forces / earlier.energy;
    shape.add(-share, earlier.shape);
    forces.add(-share, earlier.forces);
  }
  const double energy = shape * forces;
  if (!std::isnormal(energy) || energy <= least_new_share * std::abs(given_energy))
    return false;
  kept.push_back({std::move(shape), std::move(forces), energy});
  return true;
}

double Directions::step(const Direction &direction, Iterate &iterate)
{
  const double length = direction.shape * iterate.imbalance / direction.energy;
  iterate.values.add(length, direction.shape);
  iterate.imbalance.add(-length, direction.forces);
  return length;
}

void Directions::step_along_all(Iterate &iterate) const
{
  for (const Direction &direction : kept)
    step(direction, iterate);
}
} // namespace dmlpg::internal
