#include "physics/boundaries/free_motion.h"

#include "base/gram.h"
#include "mesh/cell_points.h"
#include "physics/boundaries/motion_names.h"
#include "physics/groups.h"
#include "physics/supports.h"

#include "base/text.h"
#include <fmt/format.h>
#include <map>
#include <set>

namespace dmlpg::internal
{
namespace
{
/** It refuses supports whose lever is below about 1e-6 of the body's size. */
constexpr double least_squared_lever = 1e-12;
} // namespace

/**
 * Each piece moves by a sum of zero-energy modes. Supports and ties are linear equations for their
 * amplitudes, and a free motion is a null vector of these equations' Gram matrix.
 */
template <int dim>
class FreeMotions<dim>::Search
{
public:
  Search(const Problem<dim> &problem, const Ties<dim> &ties, FreeMotions &found)
      : problem(problem),
        mesh(*problem.mesh),
        found(found),
        pieces(found.pieces),
        n_modes(found.n_modes),
        grams(pieces.all.size(), Gram(n_modes)),
        is_held(pieces.all.size()),
        partners(pieces.all.size())
  {
    add_supports();
    add_films();
    for (const typename Pieces<dim>::Joint &joint : pieces.joints)
      for (unsigned int c = 0; c < problem.n_components(); ++c)
      {
        add({{joint.first, mesh.node(joint.node), Point<dim>::unit_vector(c)},
             {joint.second, mesh.node(joint.node), -Point<dim>::unit_vector(c)}});
        found.is_pinched[joint.first] = found.is_pinched[joint.second] = true;
      }
    for (Equation equation : ties.equations)
    {
      for (typename Ties<dim>::Term &term : equation)
        found.is_tied[term.cell = pieces.of_cell[term.cell]] = true;
      add(equation);
    }
  }

  /** Pieces that are not held one by one may still hold each other, as those of a three-hinged arch do. */
  void run(const Location &where)
  {
    find_held_pieces();
    Groups linkages(pieces.all.size());
    for (const auto &coupling : couplings)
      if (const auto [first, second] = coupling.first; !is_held[first] && !is_held[second])
        linkages.join(first, second);

    for (const std::vector<Index> &linkage : linkages.members())
      if (!is_held[linkage.front()])
      {
        constexpr std::size_t largest_linkage = 200;
        if (linkage.size() > largest_linkage)
          throw InputError(where,
                           fmt::format("the mesh has {} parts around {} that touch only at points or along "
                                       "edges, and none is held on its own. Join them by faces.",
                                       linkage.size(), describe<dim>(pieces.all[linkage.front()].centre)));
        for (Gram::Vector &amplitudes : linkage_gram(linkage).null_space(least_squared_lever))
          found.motions.push_back({linkage, std::move(amplitudes)});
      }
  }

private:
  /** With pieces in place of the cells. */
  using Equation = std::vector<typename Ties<dim>::Term>;

  void add(const Equation &equation)
  {
    const auto [lowest, highest] = std::ranges::minmax_element(equation, {}, &Ties<dim>::Term::cell);
    const Index first = lowest->cell, second = highest->cell;
    Gram::Vector row((first == second ? 1 : 2) * n_modes);
    for (const auto &[piece, x, weight] : equation)
      for (unsigned int i = piece == first ? 0 : n_modes;
           const Tensor<1, dim> &mode : problem.model->zero_energy_modes(pieces.all[piece].local(x)))
        row[i++] += weight * mode;
    if (first == second)
      return grams[first].add(row);
    couplings.try_emplace({first, second}, 2 * n_modes).first->second.add(row);
    partners[first].insert(second);
    partners[second].insert(first);
  }

  void hold(const Index piece, const Point<dim> &x, const Tensor<2, dim> &fixed)
  {
    const std::vector<Tensor<1, dim>> values = problem.model->zero_energy_modes(pieces.all[piece].local(x));
    for (unsigned int i = 0; i < n_modes; ++i)
      for (unsigned int j = 0; j < n_modes; ++j)
        grams[piece](i, j) += values[i] * (fixed * values[j]);
  }

  void add_supports()
  {
    const Supports<dim> supports(problem, *mesh.layout(1));
    for (const NodeSupport<dim> &support : supports.nodes())
    {
      Index previous = no_index;
      for (const Index cell : mesh.node_cells(support.node))
        if (const Index piece = pieces.of_cell[cell]; std::exchange(previous, piece) != piece)
          hold(piece, mesh.node(support.node), support.fixed);
    }
  }

  void add_films()
  {
    Tensor<2, dim> all_components;
    for (unsigned int c = 0; c < problem.n_components(); ++c)
      all_components[c][c] = 1;
    EntityPoints<dim> points(mesh, 2);
    for (const BoundaryPart<dim> &part : problem.boundaries)
      if (part.film)
        for (const Entity &face : part.entities)
        {
          points.reinit(face);
          for (unsigned int q = 0; q < points.size(); ++q)
            if (part.film(points.point(q), points.normal(q), face.cell) > 0)
              hold(pieces.of_cell[face.cell], points.point(q), all_components);
        }
  }

  /** Entry (i, j) between the modes of the pieces a and b, of the equations that couple a with another. */
  double coupled(const Index a, const Index other, const Index b, const unsigned int i,
                 const unsigned int j) const
  {
    const Index first = std::min(a, other);
    return couplings.at({first, std::max(a, other)})(i + (a == first ? 0 : n_modes),
                                                     j + (b == first ? 0 : n_modes));
  }

  /** A piece that is held is a support for its partners. */
  void find_held_pieces()
  {
    std::vector<Index> pending(pieces.all.size());
    std::iota(pending.begin(), pending.end(), 0);
    while (!pending.empty())
    {
      const Index piece = pending.back();
      pending.pop_back();
      if (is_held[piece] || !grams[piece].null_space(least_squared_lever).empty())
        continue;
      is_held[piece] = true;
      for (const Index partner : partners[piece])
      {
        for (unsigned int i = 0; i < n_modes; ++i)
          for (unsigned int j = 0; j < n_modes; ++j)
            grams[partner](i, j) += coupled(partner, piece, partner, i, j);
        pending.push_back(partner);
      }
    }
  }

  Gram linkage_gram(const std::vector<Index> &linkage) const
  {
    Gram gram(linkage.size() * n_modes);
    for (std::size_t a = 0; a < linkage.size(); ++a)
      for (unsigned int i = 0; i < n_modes; ++i)
        for (unsigned int j = 0; j < n_modes; ++j)
        {
          double &own = gram(a * n_modes + i, a * n_modes + j) = grams[linkage[a]](i, j);
          for (const Index partner : partners[linkage[a]])
            if (!is_held[partner])
            {
              const std::size_t b = std::ranges::lower_bound(linkage, partner) - linkage.begin();
              own += coupled(linkage[a], partner, linkage[a], i, j);
              gram(a * n_modes + i, b * n_modes + j) = coupled(linkage[a], partner, partner, i, j);
            }
        }
    return gram;
  }

  const Problem<dim> &problem;
  const Mesh<dim> &mesh;
  FreeMotions &found;
  const Pieces<dim> &pieces;
  unsigned int n_modes;
  std::vector<Gram> grams; // Of each piece's supports, and of its ties to held pieces.
  std::map<std::pair<Index, Index>, Gram> couplings;
  std::vector<bool> is_held;
  std::vector<std::set<Index>> partners;
};

template <int dim>
FreeMotions<dim>::FreeMotions(const Problem<dim> &problem, const Ties<dim> &ties, const Location &where)
    : mesh(problem.mesh),
      model(problem.model),
      pieces(*problem.mesh, ties.welds),
      n_modes(model->zero_energy_modes(Point<dim>()).size()),
      is_pinched(pieces.all.size()),
      is_tied(pieces.all.size())
{
  Search(problem, ties, *this).run(where);
}

template <int dim>
std::vector<Tensor<1, dim>> FreeMotions<dim>::at(const Index cell, const Point<dim> &x) const
{
  const Index piece = pieces.of_cell[cell];
  const std::vector<Tensor<1, dim>> modes = model->zero_energy_modes(pieces.all[piece].local(x));
  std::vector<Tensor<1, dim>> values(size());
  for (std::size_t m = 0; m < size(); ++m)
    if (const std::vector<Index> &linkage = motions[m].linkage; std::ranges::binary_search(linkage, piece))
      values[m] = std::inner_product(
          modes.begin(), modes.end(),
          &motions[m].amplitudes[(std::ranges::lower_bound(linkage, piece) - linkage.begin()) * n_modes],
          Tensor<1, dim>());
  return values;
}

template <int dim>
std::string FreeMotions<dim>::name_piece(const Index piece) const
{
  if (pieces.all.size() == 1)
    return "the body";
  std::string place = "the part around " + describe<dim>(pieces.all[piece].centre);
  const auto is_its = [&](const Index cell) { return pieces.of_cell[cell] == piece; };
  for (auto region = mesh->regions().rbegin(); region != mesh->regions().rend();
       ++region) // Users' names come last.
    if (!region->label.name.empty() && !region->cells.empty() && std::ranges::all_of(region->cells, is_its))
      return fmt::format("{} with {}", place, quote(region->label.name));
  return place;
}

template <int dim>
std::string FreeMotions<dim>::name_part(const std::span<const double> amounts) const
{
  AssertDimension(amounts.size(), size());
  std::vector<double> sum(pieces.all.size() * n_modes);
  for (std::size_t m = 0; m < size(); ++m)
    for (std::size_t i = 0; i < motions[m].amplitudes.size(); ++i)
      sum[motions[m].linkage[i / n_modes] * n_modes + i % n_modes] += amounts[m] * motions[m].amplitudes[i];
  return name_piece(
      (std::ranges::max_element(sum, {}, [](const double value) { return std::abs(value); }) - sum.begin()) /
      n_modes);
}

template <int dim>
std::string FreeMotions<dim>::describe_first() const
{
  const std::vector<Index> &linkage = motions.at(0).linkage;
  const std::span<const Motion> own(motions.data(), std::ranges::count(motions, linkage, &Motion::linkage));
  std::vector<double> mobility(linkage.size());
  for (const Motion &motion : own)
    for (std::size_t i = 0; i < motion.amplitudes.size(); ++i)
      mobility[i / n_modes] += std::pow(motion.amplitudes[i], 2);
  const std::size_t loosest = std::ranges::max_element(mobility) - mobility.begin();
  const Index piece = linkage[loosest];

  std::string cause =
      fmt::format("nothing fixes the level of the {} in {}.", model->vocabulary().value, name_piece(piece));
  if (model->n_components() == dim)
  {
    std::vector<RigidMotion<dim>> rigid_motions;
    for (const Motion &motion : own)
    {
      const auto velocity = [&](const Point<dim> &y)
      {
        const std::vector<Tensor<1, dim>> modes = model->zero_energy_modes(y);
        return std::inner_product(modes.begin(), modes.end(), &motion.amplitudes[loosest * n_modes],
                                  Tensor<1, dim>());
      };
      RigidMotion<dim> &rigid = rigid_motions.emplace_back(RigidMotion<dim>{velocity(Point<dim>())});
      for (unsigned int j = 0; j < dim; ++j)
        rigid.spin += dealii::outer_product(velocity(Point<dim>::unit_vector(j)) - rigid.shift,
                                            Point<dim>::unit_vector(j));
    }
    cause = fmt::format("{} is free to move rigidly: {}.", name_piece(piece),
                        name_motions(rigid_motions, pieces.all[piece].centre, pieces.all[piece].size));
  }
  if (pieces.all.size() > 1 && !is_tied[piece])
    cause += is_pinched[piece] ? " It shares no face with the rest of the mesh."
                               : " It shares no node with the rest of the mesh, and no Tie joins it.";
  return cause;
}

template <int dim>
void refuse_free_motion(Problem<dim> &problem, const Location &where, const Ties<dim> &ties)
{
  const FreeMotions<dim> motions(problem, ties, where);
  if (motions.size() > 0 && !problem.is_at_rest && !problem.stores)
    throw InputError(where, motions.describe_first() + " " + ties.advice);
  problem.n_rigid_modes = motions.size();
  if (const std::optional<Index> joint = motions.pinch())
    problem.warnings.push_back(
        fmt::format("Parts of the body touch without sharing a face, as at {}. What passes through "
                    "such a joint depends on the mesh size. Join the parts by faces, or separate them.",
                    describe<dim>(problem.mesh->node(*joint))));
}

template class FreeMotions<2>;
template class FreeMotions<3>;
template void refuse_free_motion(Problem<2> &, const Location &, const Ties<2> &);
template void refuse_free_motion(Problem<3> &, const Location &, const Ties<3> &);
} // namespace dmlpg::internal
