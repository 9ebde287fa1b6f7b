#include "physics/boundaries/free_motion.h"

#include "mesh/cell_points.h"
#include "physics/boundaries/motion_names.h"
#include "physics/boundaries/pieces.h"
#include "physics/groups.h"
#include "physics/supports.h"

#include <deal.II/lac/lapack_full_matrix.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
using GramMatrix = dealii::LAPACKFullMatrix<double>;
using Amplitudes = std::vector<double>;

/** An orthonormal basis. The limit refuses supports whose lever is below about 1e-6 of the body's size. */
std::vector<Amplitudes> null_space(GramMatrix gram)
{
  gram.compute_svd();
  std::vector<Amplitudes> basis;
  for (unsigned int k = 0; k < gram.m(); ++k)
    if (gram.singular_value(k) <= 1e-12 * std::max(1., gram.singular_value(0)))
    {
      Amplitudes &vector = basis.emplace_back(gram.m());
      for (unsigned int i = 0; i < gram.m(); ++i)
        vector[i] = gram.get_svd_vt()(k, i);
    }
  return basis;
}

/**
 * Each piece moves by a sum of zero-energy modes. Supports and joints are linear equations for their
 * amplitudes, and a free motion is a null vector of these equations' Gram matrix.
 */
template <int dim>
class MotionCheck
{
public:
  MotionCheck(const Problem<dim> &problem, Location where, const Ties<dim> &ties)
      : problem(problem),
        mesh(*problem.mesh),
        where(std::move(where)),
        ties(ties),
        pieces(mesh, ties.welds),
        n_modes(problem.model->zero_energy_modes(Point<dim>()).size()),
        grams(pieces.all.size(), GramMatrix(n_modes)),
        is_held(pieces.all.size()),
        joints_of(pieces.all.size())
  {
    for (unsigned int c = 0; c < problem.n_components(); ++c)
      all_components[c][c] = 1;
    for (const Joint &joint : pieces.joints)
    {
      joints_of[joint.first].push_back(joint);
      joints_of[joint.second].push_back({joint.node, joint.second, joint.first});
    }
  }

  /** Returns a node at which pieces touch, if there is one. */
  std::optional<Index> run()
  {
    add_supports();
    add_films();
    add_ties();
    if (n_modes > 0)
    {
      find_held_pieces();
      check_linkages();
    }
    return pieces.joints.empty() ? std::nullopt : std::optional(pieces.joints.front().node);
  }

  /** After run(). */
  unsigned int n_free_motions() const { return n_free; }

private:
  using Joint = typename Pieces<dim>::Joint;

  std::vector<Tensor<1, dim>> modes(const Index piece, const Point<dim> &x) const
  {
    return problem.model->zero_energy_modes(pieces.all[piece].local(x));
  }

  void hold(const Index piece, const Point<dim> &x, const Tensor<2, dim> &fixed, GramMatrix &gram) const
  {
    const std::vector<Tensor<1, dim>> values = modes(piece, x);
    for (unsigned int i = 0; i < n_modes; ++i)
      for (unsigned int j = 0; j < n_modes; ++j)
        gram(i, j) += values[i] * (fixed * values[j]);
  }

  void add_supports()
  {
    const Supports<dim> supports(problem, *mesh.layout(1));
    for (const NodeSupport<dim> &support : supports.nodes())
    {
      Index previous = no_index;
      for (const Index cell : mesh.node_cells(support.node))
        if (const Index piece = pieces.of_cell[cell]; std::exchange(previous, piece) != piece)
          hold(piece, mesh.node(support.node), support.fixed, grams[piece]);
    }
  }

  void add_films()
  {
    EntityPoints<dim> points(mesh, 2);
    for (const BoundaryPart<dim> &part : problem.boundaries)
      if (part.film)
        for (const Entity &face : part.entities)
        {
          points.reinit(face);
          const Index piece = pieces.of_cell[face.cell];
          for (unsigned int q = 0; q < points.size(); ++q)
            if (part.film(points.point(q), points.normal(q), face.cell) > 0)
              hold(piece, points.point(q), all_components, grams[piece]);
        }
  }

  void add_ties()
  {
    for (const auto &equation : ties.equations)
    {
      const Index piece = pieces.of_cell[equation.front().cell];
      Amplitudes row(n_modes);
      for (const auto &[cell, x, weight] : equation)
      {
        const std::vector<Tensor<1, dim>> values = modes(piece, x);
        for (unsigned int i = 0; i < n_modes; ++i)
          row[i] += weight * values[i];
      }
      for (unsigned int i = 0; i < n_modes; ++i)
        for (unsigned int j = 0; j < n_modes; ++j)
          grams[piece](i, j) += row[i] * row[j];
    }
  }

  /** A piece that is held is a support for those that it touches. */
  void find_held_pieces()
  {
    std::vector<Index> pending(pieces.all.size());
    std::iota(pending.begin(), pending.end(), 0);
    while (!pending.empty())
    {
      const Index piece = pending.back();
      pending.pop_back();
      if (is_held[piece] || !null_space(grams[piece]).empty())
        continue;
      is_held[piece] = true;
      for (const Joint &joint : joints_of[piece])
      {
        hold(joint.second, mesh.node(joint.node), all_components, grams[joint.second]);
        pending.push_back(joint.second);
      }
    }
  }

  /** Pieces that are not held one by one may still hold each other, as those of a three-hinged arch do. */
  void check_linkages()
  {
    Groups linkages(pieces.all.size());
    for (const Joint &joint : pieces.joints)
      if (!is_held[joint.first] && !is_held[joint.second])
        linkages.join(joint.first, joint.second);

    for (const std::vector<Index> &linkage : linkages.members())
      if (!is_held[linkage.front()])
      {
        constexpr std::size_t largest_linkage = 200;
        if (linkage.size() > largest_linkage)
          throw InputError(where,
                           fmt::format("the mesh has {} parts around {} that touch only at points or along "
                                       "edges, and none is held on its own. Join them by faces.",
                                       linkage.size(), describe<dim>(pieces.all[linkage.front()].centre)));
        const std::vector<Amplitudes> motions = null_space(linkage_gram(linkage));
        if (!motions.empty() && !problem.is_at_rest && !problem.stores)
          refuse(linkage, motions);
        n_free += motions.size();
      }
  }

  GramMatrix linkage_gram(const std::vector<Index> &linkage) const
  {
    GramMatrix gram(linkage.size() * n_modes);
    for (std::size_t a = 0; a < linkage.size(); ++a)
    {
      GramMatrix own(grams[linkage[a]]);
      for (const Joint &joint : joints_of[linkage[a]])
        if (!is_held[joint.second])
        {
          const Point<dim> &x = mesh.node(joint.node);
          hold(joint.first, x, all_components, own);
          const std::size_t b = std::ranges::lower_bound(linkage, joint.second) - linkage.begin();
          const std::vector<Tensor<1, dim>> here = modes(joint.first, x);
          const std::vector<Tensor<1, dim>> there = modes(joint.second, x);
          for (unsigned int i = 0; i < n_modes; ++i)
            for (unsigned int j = 0; j < n_modes; ++j)
              gram(a * n_modes + i, b * n_modes + j) -= here[i] * there[j];
        }
      for (unsigned int i = 0; i < n_modes; ++i)
        for (unsigned int j = 0; j < n_modes; ++j)
          gram(a * n_modes + i, a * n_modes + j) = own(i, j);
    }
    return gram;
  }

  RigidMotion<dim> rigid_motion(const std::span<const double> amplitudes) const
  {
    const auto velocity = [&](const Point<dim> &y)
    {
      const std::vector<Tensor<1, dim>> values = problem.model->zero_energy_modes(y);
      return std::inner_product(amplitudes.begin(), amplitudes.end(), values.begin(), Tensor<1, dim>());
    };
    RigidMotion<dim> motion{velocity(Point<dim>())};
    for (unsigned int j = 0; j < dim; ++j)
      motion.spin += dealii::outer_product(velocity(Point<dim>::unit_vector(j)) - motion.shift,
                                           Point<dim>::unit_vector(j));
    return motion;
  }

  /** Names the motions of the piece that moves the most. */
  [[noreturn]] void refuse(const std::vector<Index> &linkage, const std::vector<Amplitudes> &motions) const
  {
    std::vector<double> mobility(linkage.size());
    for (const Amplitudes &motion : motions)
      for (std::size_t i = 0; i < motion.size(); ++i)
        mobility[i / n_modes] += motion[i] * motion[i];
    const std::size_t loosest = std::ranges::max_element(mobility) - mobility.begin();
    const auto &piece = pieces.all[linkage[loosest]];
    const std::string body =
        pieces.all.size() == 1 ? "the body" : "the part around " + describe<dim>(piece.centre);

    std::string cause =
        fmt::format("nothing fixes the level of the {} in {}.", problem.model->vocabulary().value, body);
    if (problem.n_components() == dim)
    {
      std::vector<RigidMotion<dim>> rigid_motions;
      rigid_motions.reserve(motions.size());
      for (const Amplitudes &motion : motions)
        rigid_motions.push_back(rigid_motion(std::span(motion).subspan(loosest * n_modes, n_modes)));
      cause = fmt::format("{} is free to move rigidly: {}.", body,
                          name_motions(rigid_motions, piece.centre, piece.size));
    }
    if (pieces.all.size() > 1)
      cause += joints_of[linkage[loosest]].empty() ? " It shares no node with the rest of the mesh."
                                                   : " It shares no face with the rest of the mesh.";
    throw InputError(where, cause + " " + ties.advice);
  }

  const Problem<dim> &problem;
  const Mesh<dim> &mesh;
  Location where;
  const Ties<dim> &ties;
  Pieces<dim> pieces;
  unsigned int n_modes;
  unsigned int n_free = 0;
  Tensor<2, dim> all_components;
  std::vector<GramMatrix> grams; // Of each piece's supports and of its joints with held pieces.
  std::vector<bool> is_held;
  std::vector<std::vector<Joint>> joints_of; // Each with that piece first.
};
} // namespace

template <int dim>
void refuse_free_motion(Problem<dim> &problem, const Location &where, const Ties<dim> &ties)
{
  MotionCheck<dim> check(problem, where, ties);
  const std::optional<Index> joint = check.run();
  problem.n_rigid_modes = check.n_free_motions();
  if (joint)
    problem.warnings.push_back(
        fmt::format("Parts of the body touch without sharing a face, as at {}. What passes through "
                    "such a joint depends on the mesh size. Join the parts by faces, or separate them.",
                    describe<dim>(problem.mesh->node(*joint))));
}

template void refuse_free_motion(Problem<2> &, const Location &, const Ties<2> &);
template void refuse_free_motion(Problem<3> &, const Location &, const Ties<3> &);
} // namespace dmlpg::internal
