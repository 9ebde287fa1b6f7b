#include "mesh_input/nastran/nastran_grids.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dmlpg::internal
{
namespace
{
using Triplet = std::array<double, 3>;

Triplet difference(const Triplet &a, const Triplet &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

Triplet cross_product(const Triplet &a, const Triplet &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

double length_of(const Triplet &a)
{
  return std::hypot(a[0], a[1], a[2]);
}

Triplet direction_of(const Triplet &a)
{
  const double length = length_of(a);
  return {a[0] / length, a[1] / length, a[2] / length};
}

/** Of an angle in degrees. They are exact at right angles, so that planes of symmetry stay plane. */
std::pair<double, double> cosine_and_sine(const double degrees)
{
  const double angle = degrees * std::numbers::pi / 180;
  if (std::fmod(degrees, 90) == 0)
    return {std::round(std::cos(angle)), std::round(std::sin(angle))};
  return {std::cos(angle), std::sin(angle)};
}

struct NastranSystem
{
  char kind; // R for (x, y, z), C for (r, θ, z), or S for (r, θ, φ) with θ from the z axis.
  Triplet origin;
  std::array<Triplet, 3> axes;

  Triplet to_basic(const Triplet &coordinates) const
  {
    Triplet local = coordinates;
    const double radius = coordinates[0];
    const auto [cos_theta, sin_theta] = cosine_and_sine(coordinates[1]);
    const auto [cos_phi, sin_phi] = cosine_and_sine(coordinates[2]);
    if (kind == 'C')
      local = {radius * cos_theta, radius * sin_theta, coordinates[2]};
    if (kind == 'S')
      local = {radius * sin_theta * cos_phi, radius * sin_theta * sin_phi, radius * cos_theta};
    Triplet basic = origin;
    for (unsigned int axis = 0; axis < 3; ++axis)
      for (unsigned int d = 0; d < 3; ++d)
        basic[d] += local[axis] * axes[axis][d];
    return basic;
  }
};

/** Systems are defined by points in other systems, in any order. Only those in use are worked out. */
class NastranPlaces
{
public:
  explicit NastranPlaces(const std::vector<NastranCard> &cards)
  {
    for (const NastranCard &card : cards)
      if (card.name == "GRDSET")
        set_default_system(card);
      else if (is_system(card, "CORD1") || is_system(card, "CORD2"))
        add_definitions(card);
    if (!definitions.empty())
      for (const NastranCard &card : cards)
        if (card.name == "GRID")
          grids.try_emplace(card.integer(0), &card);
  }

  /** A GRID has its number, its system and three coordinates. */
  Triplet position(const NastranCard &grid, const unsigned int depth = 0)
  {
    return point(grid, 2, grid.field(1).empty() ? default_system : grid.integer(1), depth);
  }

private:
  /** A CORD1 may define two systems. */
  struct Definition
  {
    const NastranCard *card;
    std::size_t first_field;
  };

  static bool is_system(const NastranCard &card, const std::string &start)
  {
    return card.name == start + 'R' || card.name == start + 'C' || card.name == start + 'S';
  }

  void set_default_system(const NastranCard &card)
  {
    if (has_default && card.integer(1) != default_system)
      card.fail("a GRDSET before this one names another coordinate system. Remove one.");
    default_system = card.integer(1);
    has_default = true;
  }

  void add_definitions(const NastranCard &card)
  {
    constexpr std::size_t second_system = 4;
    definitions.emplace(card.integer(0), Definition{&card, 0});
    if (card.name.starts_with("CORD1") && !card.field(second_system).empty())
      definitions.emplace(card.integer(second_system), Definition{&card, second_system});
  }

  Triplet point(const NastranCard &card, const std::size_t first_field, const long system_number,
                const unsigned int depth)
  {
    card.check_continued(first_field + 3);
    const Triplet coordinates = {card.real(first_field), card.real(first_field + 1),
                                 card.real(first_field + 2)};
    return system_number == 0 ? coordinates : system(system_number, card, depth + 1).to_basic(coordinates);
  }

  const NastranSystem &system(const long number, const NastranCard &user, const unsigned int depth)
  {
    if (const auto known = systems.find(number); known != systems.end())
      return known->second;
    constexpr unsigned int deepest = 200; // Far beyond any model, and far within the stack.
    if (depth > deepest)
      user.fail(fmt::format("the coordinate system {} is defined through itself, or through over {} others. "
                            "Define it in the basic system.",
                            number, deepest));
    const auto [first, last] = definitions.equal_range(number);
    if (first == last)
      user.fail(
          fmt::format("the coordinate system {} is not defined by a CORD1 or CORD2 of the kind R, C or S. "
                      "Add one, or export the mesh in the basic system.",
                      number));
    const NastranSystem found = work_out(first->second, depth);
    for (auto other = std::next(first); other != last; ++other)
      if (const NastranSystem again = work_out(other->second, depth);
          again.kind != found.kind || again.origin != found.origin || again.axes != found.axes)
        other->second.card->fail(
            fmt::format("the coordinate system {} is defined twice, in two ways. Remove one.", number));
    return systems[number] = found;
  }

  /** Of a system's three points: its origin, one on its z axis, and one in its x-z plane. */
  Triplet defining_point(const Definition &definition, const std::size_t i, const unsigned int depth)
  {
    const NastranCard &card = *definition.card;
    if (card.name.starts_with("CORD2"))
      return point(card, 2 + 3 * i, card.integer(1), depth);
    const long number = card.integer(definition.first_field + 1 + i);
    if (!grids.contains(number))
      card.fail(fmt::format("the node {} is not defined. Is a part of the file missing?", number));
    return position(*grids[number], depth);
  }

  NastranSystem work_out(const Definition &definition, const unsigned int depth)
  {
    const Triplet origin = defining_point(definition, 0, depth);
    const Triplet z = direction_of(difference(defining_point(definition, 1, depth), origin));
    const Triplet normal =
        cross_product(z, direction_of(difference(defining_point(definition, 2, depth), origin)));
    constexpr double least_sine = 1e-10; // Below it, round-off would choose the x axis.
    if (!(length_of(normal) > least_sine))
      definition.card->fail("the three points of this coordinate system lie on one line. Move one of them.");
    const Triplet y = direction_of(normal);
    return {definition.card->name.back(), origin, {cross_product(y, z), y, z}};
  }

  long default_system = 0;
  bool has_default = false;
  std::multimap<long, Definition> definitions;
  std::unordered_map<long, const NastranCard *> grids;
  std::map<long, NastranSystem> systems;
};
} // namespace

void add_nastran_grids(const std::vector<NastranCard> &cards, NumberedMesh &numbered)
{
  constexpr std::size_t n_grid_fields = 8, output_system_field = 5;
  NastranPlaces places(cards);
  for (const NastranCard &card : cards)
    if (card.name == "GRID")
    {
      for (std::size_t i = n_grid_fields; i < card.fields.size(); ++i)
        if (!card.fields[i].empty())
          card.fail("this GRID has more than eight fields. Does the line after it lack its name?");
      if (card.real(output_system_field) != std::round(card.real(output_system_field)))
        card.fail("this GRID has a fourth coordinate. Are the fields in their columns?");
      numbered.add_node(card.integer(0), places.position(card), card.location());
    }
}
} // namespace dmlpg::internal
