#pragma once

#include "base/index.h"
#include "physics/data/rough_data.h"

#include <dmlpg/forms/nonlinear_form.h>

namespace dmlpg::internal
{
/** The terms f_r of equations are functions of the channels s_k of their unknowns. Both are numbered as in a
 * NonlinearForm. In time, the rates and then the second derivatives of n unknowns follow as the values of 2 n
 * more. An entry is ∂f_row / ∂s_column, or one of two other things. */
struct LawEntry
{
  static constexpr unsigned int term = no_index;       // f_row itself.
  static constexpr unsigned int offset = no_index - 1; // f_row - Σ_k s_k ∂f_row / ∂s_k

  unsigned int row, column;
};

/** A batch of points at which a law is evaluated. */
template <int dim>
struct LawPoints
{
  std::span<const Point<dim>> positions;
  const double *channels =
      nullptr; // A row for each channel of the unknowns. Null if no result depends on them.
  Tensor<1, dim> normal;
};

/** Some entries of a law in one material. Many threads may evaluate it at once. */
template <int dim>
struct LawPart
{
  std::vector<LawEntry> entries; // Without those that are known to be zero.
  bool is_uniform = false;
  bool has_state = false; // Whether it needs the channels.

  /** Writes a row for each entry. Where one is not finite, it throws a SolveError if the unknowns may be to
   * blame, and else an InputError. */
  std::function<void(const LawPoints<dim> &points, double *results)> evaluate;

  bool has_time = false;
};

/** Fluxes and sources, or what flows in through a boundary, with their derivatives. */
template <int dim>
class PointwiseLaw
{
public:
  virtual ~PointwiseLaw() = default;

  virtual bool is_linear() const = 0;
  virtual LawPart<dim> part(unsigned int material, const std::vector<LawEntry> &wanted) const = 0;

  /** The denominators that depend on the unknowns, as far as they are known. Each entry has its term's row.
   */
  virtual LawPart<dim> divisors(unsigned int /*material*/) const { return {}; }

  /** The formulas in x alone that it is made of, as far as they are known. */
  virtual VolumeFields fields(unsigned int /*material*/) const { return {}; }
};

/** The derivatives of the terms of some unknowns by the channels of others. */
template <int dim>
std::vector<LawEntry> tangent_entries(const IndexRange rows, const IndexRange columns)
{
  std::vector<LawEntry> entries;
  for (unsigned int r = rows.begin * (dim + 1); r < rows.end * (dim + 1); ++r)
    for (unsigned int k = columns.begin * (dim + 1); k < columns.end * (dim + 1); ++k)
      entries.push_back({r, k});
  return entries;
}

/** What stands for the derivatives in time of this order, among n unknowns. */
inline IndexRange rates_of(const IndexRange unknowns, const unsigned int order, const unsigned int n)
{
  return {unknowns.begin + order * n, unknowns.end + order * n};
}

/** Of some unknowns, with the channels from `channels.begin` to `channels.end`: all terms or all offsets. */
template <int dim>
std::vector<LawEntry> row_entries(const IndexRange unknowns, const IndexRange channels,
                                  const unsigned int kind)
{
  std::vector<LawEntry> entries;
  for (unsigned int c = unknowns.begin; c < unknowns.end; ++c)
    for (unsigned int i = channels.begin; i < channels.end; ++i)
      entries.push_back({NonlinearForm<dim>::channel(c, i), kind});
  return entries;
}

/** Writes the rows of LawPoints::channels, at points in or near a cell. */
template <int dim>
using ChannelSampler =
    std::function<void(Index cell, std::span<const Point<dim>> positions, double *channels)>;

/** The unknowns about which equations are linearized. */
template <int dim>
struct LawState
{
  unsigned int n_unknowns = 0;
  ChannelSampler<dim> sample; // May be empty for linear equations. Rates that it leaves out are zero.

  std::size_t n_channels() const { return std::size_t(3) * n_unknowns * (dim + 1); }

  /** The rows of a part's entries. They hold until this thread's next call. */
  const double *evaluate(const LawPart<dim> &part, const Index cell,
                         const std::span<const Point<dim>> positions, const Tensor<1, dim> &normal = {}) const
  {
    thread_local std::vector<double> channels, results;
    results.resize(part.entries.size() * positions.size());
    if (part.has_state)
    {
      channels.assign(n_channels() * positions.size(), 0);
      sample(cell, positions, channels.data());
    }
    if (!part.entries.empty())
      part.evaluate({positions, part.has_state ? channels.data() : nullptr, normal}, results.data());
    return results.data();
  }
};

/** The state in which each unknown is its formula. */
template <int dim>
LawState<dim> state_of_formulas(const std::vector<Expression> &formulas)
{
  return {unsigned(formulas.size()),
          [formulas](Index, const std::span<const Point<dim>> positions, double *channels)
          {
            for (const Expression &formula : formulas)
            {
              for (std::size_t q = 0; q < positions.size(); ++q)
              {
                const Tensor<1, dim> gradient = formula.gradient(positions[q]);
                for (unsigned int i = 0; i <= dim; ++i)
                  channels[i * positions.size() + q] = i < dim ? gradient[i] : formula.value(positions[q]);
              }
              channels += (dim + 1) * positions.size();
            }
          }};
}

/** The law of a plugin. `materials` has what the form is told for each of the problem's. */
template <int dim>
std::shared_ptr<const PointwiseLaw<dim>> law_of_form(std::shared_ptr<const NonlinearForm<dim>> form,
                                                     std::vector<unsigned int> materials);
} // namespace dmlpg::internal
