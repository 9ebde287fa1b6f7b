#include "analysis/joints/loose_parts.h"

#include "analysis/joints/inertia_relief.h"
#include "base/dense_kernel.h"
#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** A lever below 1e-5 of a part's size holds nothing. */
constexpr double least_contact_lever = 1e-5;

/** Of the loads' sizes. Less work than this is an error of the mesh's shape or its quadrature. */
constexpr double least_work = 1e-6;

template <int dim>
Gram::Vector rates_of_terms(const FreeMotions<dim> &motions,
                            const std::vector<typename Ties<dim>::Term> &terms)
{
  Gram::Vector rates(motions.size());
  for (const auto &[cell, x, weight] : terms)
    for (std::size_t m = 0; const Tensor<1, dim> &value : motions.at(cell, x))
      rates[m++] += weight * value;
  return rates;
}

Gram::Vector projected_on(const std::vector<Gram::Vector> &basis, const std::span<const double> vector)
{
  Gram::Vector sum(vector.size());
  for (const Gram::Vector &direction : basis)
    dense::add_multiple(sum.size(), dot(direction, vector), direction.data(), sum.data());
  return sum;
}
} // namespace

template <int dim>
LooseParts<dim>::LooseParts(const JointTerms<dim> &terms, const JointStage stage)
    : terms(terms),
      motions(terms.traces().space().problem(), ties_of_joints(terms.traces().space().problem(), stage)),
      at_nodes(nodal_motions(motions, terms.traces().space()))
{
  if (motions.size() == 0)
    return;
  const JointTraces<dim> &maps = terms.traces();
  terms.for_points_of(
      Joint<dim>::Kind::contact,
      [&](const typename JointTerms<dim>::Patch &patch, const Index point)
      {
        const typename Mortar<dim>::Pair &pair = maps.points()[point];
        points.push_back(point);
        std::ranges::copy(
            rates_of_terms(motions, jump_terms(maps.joint(patch), *patch.overlap, pair.x, pair.normal)),
            std::back_inserter(all_rates));
      });
  for (const std::shared_ptr<const Joint<dim>> &joint : maps.space().problem().assembly->joints)
    if (joint->kind == Joint<dim>::Kind::bolt && stage == JointStage::tightening)
      bolts.emplace_back(
          joint.get(),
          rates_of_terms(motions, jump_terms(*joint, joint->mortar.overlaps[0],
                                             joint->mortar.sides[0][0].middle.point, joint->axis)));
}

template <int dim>
void LooseParts<dim>::refuse(const Gram::Vector &motion) const
{
  for (const auto &[bolt, shortening] : bolts)
    if (dot(shortening, motion) > least_contact_lever * std::sqrt(dot(motion, motion)))
      throw SolveError(fmt::format("{} clamps nothing: it can be shortened without any force, by moving {}. "
                                   "Give both of its ends a Tie, a Contact or a support.",
                                   bolt->title(), motions.name_part(motion)));
  throw SolveError(
      fmt::format("the loads pull or push {} off its contacts, and nothing else holds it. A contact has no "
                  "friction, and only presses. Add a support, or check the direction of the loads.",
                  motions.name_part(motion)));
}

template <int dim>
typename LooseParts<dim>::Pins LooseParts<dim>::pin(const NodalVector &loads, const Traces<dim> &traces,
                                                    JointState &state) const
{
  Pins pins;
  if (motions.size() == 0)
    return pins;

  Gram::Vector works(motions.size());
  std::ranges::transform(at_nodes, works.begin(), [&](const NodalVector &motion) { return motion * loads; });
  double load_size = loads.l1_norm();
  for (const auto &[bolt, shortening] : bolts)
  {
    dense::add_multiple(works.size(), bolt->preload, shortening.data(), works.data());
    load_size += bolt->preload;
  }

  Gram held(motions.size());
  std::vector<double> clearances(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
  {
    clearances[k] = -traces[points[k]].jump * terms.traces().points()[points[k]].normal;
    if (state.points[points[k]] == JointState::Point::closed)
      held.add(rates(k));
  }

  for (std::vector<Gram::Vector> free;
       !(free = held.null_space(least_contact_lever * least_contact_lever)).empty();)
  {
    Gram::Vector motion = projected_on(free, works);
    const double work = std::sqrt(dot(motion, motion));
    const bool is_loaded = work > least_work * load_size;
    if (!is_loaded)
      motion = free[0];

    // The first point to touch, or without a load the best lever.
    std::optional<std::size_t> chosen;
    double least_way = INFINITY;
    for (std::size_t k = 0; k < points.size(); ++k)
      if (const double rate = dot(rates(k), motion) / (is_loaded ? work : 1);
          state.points[points[k]] == JointState::Point::open &&
          (is_loaded ? rate : std::abs(rate)) > 100 * least_contact_lever)
        if (const double way = is_loaded ? std::max(clearances[k], 0.) / rate : -std::abs(rate);
            way < least_way)
        {
          least_way = way;
          chosen = k;
        }
    if (!chosen)
      refuse(motion);

    state.points[points[*chosen]] = JointState::Point::pinned;
    held.add(rates(*chosen), std::max(1., double(points.size()) / 100));
    pins.clearances.emplace_back(points[*chosen], is_loaded ? 0 : clearances[*chosen]);
    pins.bear_loads = pins.bear_loads || is_loaded;
    if (!is_loaded)
      pins.idle_part = motions.name_part(motion);

    // A flat face lands all at once.
    const double touching = 1e-9 * terms.traces().space().problem().mesh->diameter();
    for (std::size_t k = 0; k < points.size() && is_loaded; ++k)
      if (const double rate = dot(rates(k), motion) / work;
          (clearances[k] -= least_way * rate) < touching && rate > 100 * least_contact_lever &&
          state.points[points[k]] == JointState::Point::open)
      {
        state.points[points[k]] = JointState::Point::closed;
        held.add(rates(k));
      }
  }
  return pins;
}

template class LooseParts<2>;
template class LooseParts<3>;
} // namespace dmlpg::internal
