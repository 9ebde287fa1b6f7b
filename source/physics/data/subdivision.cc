#include "physics/data/subdivision.h"

#include "mesh/dual_cells.h"
#include "physics/data/argument_map.h"

#include <boost/container/static_vector.hpp>

#include <numeric>
#include <queue>

namespace dmlpg::internal
{
namespace
{
/** The relative error of a formula's integral over a piece that is let pass, and the same over all. */
constexpr double local_accuracy = 1e-4, overall_accuracy = 1e-7;

/** Lower peaks and jumps are not sought. They are shares of how much the formula varies, since its level may
 * do nothing, as that of a temperature in kelvin. */
constexpr double least_peak = 0.01, least_jump = 0.02;

/** Of a formula's largest value. It counts as varying by at least this much. */
constexpr double least_variation = 1e-4;

/** A lower peak is sought too if it may hold this share of the integral. */
constexpr double least_hidden_integral = 1e-5;

/** What lies within this share of a piece's rim belongs to the rim, as the slack of `x < 1e-9` does. */
constexpr double rim = 1e-5;

/** Of its entity. Smaller pieces would lose the digits of their places. */
constexpr double least_width = 1e-8;

/** The cuts of a first stage, and those that each rough entity adds. Each further stage doubles them. */
constexpr std::size_t base_cuts = 1500, cuts_per_entity = 4, most_stages = 6, most_cuts = 200'000;

/** What a stage has changed of an integral counts as so many times that in the error of the lower rule. */
constexpr double weight_of_drift = 10;

constexpr std::size_t most_jumps_per_entity = 4;

template <int dim>
class Subdivider
{
public:
  Subdivider(const Mesh<dim> &mesh, const std::span<const Entity> entities, const std::size_t n_formulas,
             const FormulaOnEntity &formula)
      : mesh(mesh),
        entities(entities),
        formula(formula),
        n_axes(entities[0] == entity_of_cell(mesh, entities[0].cell) ? dim : dim - 1),
        arguments(mesh),
        totals(n_formulas, {.around_nodes = std::vector<Interval>(mesh.n_nodes())})
  {
    for (const bool is_simplex : {false, true})
      rules[is_simplex] = {piece_rule(n_axes, is_simplex, 5), piece_rule(n_axes, is_simplex, 3)};
  }

  Subdivision<dim> run()
  {
    for (std::size_t e = 0; e < entities.size(); ++e)
      add_root(e);
    const std::size_t n_roots = pieces.size();
    cut_open_pieces();
    for (std::size_t p = pieces.size(); p-- > 0;)
      sum_children(pieces[p], p < n_roots);
    return collect(std::span(pieces).first(n_roots));
  }

private:
  /** One formula on one piece. */
  struct Sample
  {
    double integral = 0, magnitude = 0; // Of f and |f|.
    double error = 0;                   // Of the lower rule.
    Interval seen;
    double hidden = 0; // The height of a peak that may lie between the points.
  };

  struct Piece
  {
    std::size_t entity;
    ReferencePiece<dim> shape;
    bool is_simplex;
    double
        density; // The entity's size over its reference size. All its pieces take one, so that they add up.
    std::vector<Sample> own, best; // The second come from the children, if it has any.
    IndexRange children{};
  };

  /** One formula on all. */
  struct Total
  {
    double magnitude = 0;
    double drift = 0; // By how much the last stage has changed that, if pieces are still open.
    Interval seen;
    std::vector<Interval> around_nodes; // What the plain rule sees on the entities at each node.

    double variation() const
    {
      return std::max(seen.width(), least_variation * std::max(std::abs(seen.low), std::abs(seen.high)));
    }
  };

  /** The open pieces of one entity, the most doubtful first. */
  using Queue = std::priority_queue<std::pair<double, Index>>;

  /** Goes on while that changes an integral. */
  void cut_open_pieces()
  {
    std::vector<Queue> queues;
    for (Index p = 0; p < pieces.size(); ++p)
      if (is_open(pieces[p]))
        queues.emplace_back().emplace(0, p);

    std::size_t n_cuts = std::min(base_cuts + cuts_per_entity * queues.size(), most_cuts / 2);
    take_turns(queues, n_cuts);
    for (std::size_t stage = 1; stage < most_stages && 2 * n_cuts <= most_cuts; ++stage, n_cuts *= 2)
    {
      for (Total &total : totals)
        total.drift = total.magnitude;
      take_turns(queues, n_cuts);
      for (Total &total : totals)
        total.drift = queues.empty() ? 0 : std::abs(total.magnitude - total.drift);
      if (std::ranges::all_of(totals, [](const Total &total)
                              { return total.drift <= local_accuracy * total.magnitude; }))
        break;
    }
  }

  /** The entities take turns, lest a long jump in one use up the cuts that would find a peak in another. */
  void take_turns(std::vector<Queue> &queues, std::size_t n_cuts)
  {
    for (; !queues.empty() && n_cuts > 0;
         std::erase_if(queues, [](const Queue &queue) { return queue.empty(); }))
      for (Queue &queue : std::span(queues).first(std::min(queues.size(), n_cuts)))
      {
        const Index p = queue.top().second;
        queue.pop();
        cut(p);
        --n_cuts;
        for (Index child = pieces[p].children.begin; child < pieces[p].children.end; ++child)
          if (is_open(pieces[child]) || is_steep(pieces[child]))
            queue.emplace(doubt(pieces[child]), child);
      }
  }

  /** On a piece that holds much of an integral and varies much, the two rules may agree by chance. */
  bool is_steep(const Piece &piece) const
  {
    constexpr double least_share = 2e-3;
    for (std::size_t k = 0; k < totals.size() && width(piece) > least_width; ++k)
      if (const Sample &sample = piece.own[k]; sample.magnitude > least_share * totals[k].magnitude &&
                                               sample.seen.width() * size_of(piece) > sample.magnitude / 4)
        return true;
    return false;
  }

  /** How much of the integrals it may miss. Intervals leave far more room than most formulas take. */
  double doubt(const Piece &piece) const
  {
    constexpr double trust_in_intervals = 0.02;
    double sum = 0;
    for (std::size_t k = 0; k < totals.size(); ++k)
      if (const double hidden = std::clamp(piece.own[k].hidden, 0., std::numeric_limits<double>::max()),
          height = std::max(totals[k].variation(), hidden);
          height > 0)
        sum += piece.own[k].error / height + trust_in_intervals * hidden / height * size_of(piece);
    return sum;
  }

  /** That of the parallelepiped of its axes. */
  double span_of(const Piece &piece) const
  {
    return piece.density * spanned_measure(piece.shape.axes, n_axes);
  }

  double size_of(const Piece &piece) const
  {
    return span_of(piece) / (!piece.is_simplex ? 1 : n_axes == 3 ? 6 : n_axes);
  }

  std::vector<Point<dim>> corners(const Piece &piece, const double inset = 0) const
  {
    std::vector<Point<dim>> all;
    Point<dim> centre;
    for (unsigned int bits = 0; bits < 1U << n_axes; ++bits)
      if (!piece.is_simplex || std::popcount(bits) <= 1)
        centre +=
            all.emplace_back(piece.shape.point({1. * (bits & 1), 1. * (bits >> 1 & 1), 1. * (bits >> 2)}));
    centre /= double(all.size());
    for (Point<dim> &corner : all)
      corner += inset * (centre - corner);
    return all;
  }

  static double width(const Piece &piece)
  {
    return std::ranges::max(piece.shape.axes, {}, [](const Tensor<1, dim> &axis) { return axis.norm(); })
        .norm();
  }

  /** Returns whether all values are finite. */
  bool measure(Piece &piece)
  {
    arguments.reinit(entities[piece.entity]);
    const auto &[higher, lower] = rules[piece.is_simplex];
    Formula::Box box;
    points.clear();
    for (const PieceRule *rule : {&higher, &lower})
      for (const auto &point : *rule)
        include(points.emplace_back(arguments(piece.shape.point(point.first))), box);
    // In a quadrilateral, an edge that is straight on the reference cell bends.
    const std::vector<Point<dim>> inner = corners(piece, rim);
    for (unsigned int a = 0; a < inner.size(); ++a)
      for (unsigned int b = piece.is_simplex && !mesh.is_simplex() ? 0 : a; b <= a; ++b)
        include(arguments((inner[a] + inner[b]) / 2), box);
    if (mesh.is_curved(entities[piece.entity].cell))
      allow_for_bulge(largest_bulge * width(piece), box);

    const double size = span_of(piece);

    piece.own.assign(totals.size(), {});
    for (std::size_t k = 0; k < totals.size(); ++k)
    {
      Sample &sample = piece.own[k];
      double by_lower = 0;
      for (std::size_t q = 0; q < points.size(); ++q)
      {
        const double value = formula(piece.entity, k).value(points[q]);
        if (!std::isfinite(value))
          return false;
        sample.seen.include(value);
        const double weight = size * (q < higher.size() ? higher[q] : lower[q - higher.size()]).second;
        (q < higher.size() ? sample.integral : by_lower) += weight * value;
        sample.magnitude += q < higher.size() ? weight * std::abs(value) : 0;
      }
      sample.error = std::abs(sample.integral - by_lower);
      // A smooth function also reaches beyond the points, but by less than it varies between them.
      const Interval range = formula(piece.entity, k).range(box);
      sample.hidden =
          std::max(range.high - sample.seen.high, sample.seen.low - range.low) - sample.seen.width();
    }
    return true;
  }

  Point<dim> position(const Point<dim> &reference_point) const
  {
    Point<dim> x;
    std::copy_n(arguments(reference_point).begin(), dim, &x[0]);
    return x;
  }

  static void widen(Interval &interval, const Interval &other)
  {
    interval.include(other.low);
    interval.include(other.high);
  }

  static double reach_beyond(const Interval &inner, const Interval &outer)
  {
    return std::max(outer.high - inner.high, inner.low - outer.low);
  }

  void count(const Piece &piece, const double sign)
  {
    for (std::size_t k = 0; k < totals.size(); ++k)
    {
      totals[k].magnitude += sign * piece.own[k].magnitude;
      widen(totals[k].seen, piece.own[k].seen);
    }
  }

  auto nodes_of(const Piece &root) const
  {
    boost::container::static_vector<Index, 1U << dim> nodes;
    for (unsigned int bits = entities[root.entity].vertices; bits != 0; bits &= bits - 1)
      nodes.push_back(mesh.cell_nodes(entities[root.entity].cell)[std::countr_zero(bits)]);
    return nodes;
  }

  void add_root(const std::size_t e)
  {
    const std::vector<Point<dim>> &vertices = LagrangeShapes<dim>::get(mesh.is_simplex(), 1).support_points();
    std::vector<Point<dim>> own;
    for (unsigned int a = 0; a < vertices.size(); ++a)
      if (entities[e].has_vertex(a))
        own.push_back(vertices[a]);
    Piece root{e, {own[0]}, own.size() == n_axes + 1};
    for (unsigned int i = 0; i < n_axes; ++i)
      root.shape.axes[i] = own[root.is_simplex ? i + 1 : 1U << i] - own[0];
    arguments.reinit(entities[e]);
    const Point<dim> inner = root.shape.point({0.25, 0.25, 0.25}); // A cell may be collapsed at a vertex.
    std::array<Tensor<1, dim>, dim> edges;
    for (unsigned int i = 0; i < n_axes; ++i)
      edges[i] = 4 * (position(inner + root.shape.axes[i] / 4) - position(inner));
    root.density = spanned_measure(edges, n_axes) / spanned_measure(root.shape.axes, n_axes);
    if (!measure(root)) // The model will name the fault.
      return;
    count(root, 1);
    for (std::size_t k = 0; k < totals.size(); ++k)
      for (const Index node : nodes_of(root))
        widen(totals[k].around_nodes[node], root.own[k].seen);
    if (is_open(root)) // The totals only grow, so this keeps all that may be open in the end.
      pieces.push_back(std::move(root));
  }

  bool is_open(const Piece &piece) const
  {
    for (std::size_t k = 0; k < totals.size() && width(piece) > least_width; ++k)
      if (const Sample &sample = piece.own[k];
          sample.hidden > least_peak * totals[k].variation() ||
          sample.hidden * size_of(piece) > least_hidden_integral * totals[k].magnitude ||
          sample.error > std::max(local_accuracy * sample.magnitude, overall_accuracy * totals[k].magnitude))
        return true;
    return false;
  }

  std::uint64_t branch(const Piece &piece, const Point<dim> &reference_point) const
  {
    const Formula::Arguments point = arguments(reference_point);
    std::uint64_t hash = 0;
    for (std::size_t k = 0; k < totals.size(); ++k)
      hash = 31 * hash + formula(piece.entity, k).branch(point);
    return hash;
  }

  /** Where a formula changes its branch between two points, if it does. Notes a jump there. */
  std::optional<Point<dim>> crossing(const Piece &piece, const Point<dim> &from, const Point<dim> &to)
  {
    std::array<Point<dim>, 2> sides{from + rim / 10 * (to - from), to + rim / 10 * (from - to)};
    const std::uint64_t first = branch(piece, sides[0]);
    if (first == branch(piece, sides[1]))
      return std::nullopt;
    for (unsigned int step = 0; step < 36; ++step)
    {
      const Point<dim> middle = (sides[0] + sides[1]) / 2;
      sides[branch(piece, middle) == first ? 0 : 1] = middle;
    }

    const std::array<Formula::Arguments, 2> beside{arguments(sides[0]), arguments(sides[1])};
    Tensor<1, dim> normal;
    std::copy_n(beside[0].begin() + 3, dim, &normal[0]);
    for (std::size_t k = 0; k < totals.size(); ++k)
      jumps.emplace_back(
          DataJump<dim>{entities[piece.entity], {position(sides[0]), position(sides[1])}, normal, k},
          std::abs(formula(piece.entity, k).value(beside[0]) - formula(piece.entity, k).value(beside[1])));
    return sides[0];
  }

  Piece simplex(const Piece &parent, const std::vector<Point<dim>> &vertices) const
  {
    Piece piece{parent.entity, {vertices[0]}, true, parent.density};
    for (unsigned int i = 0; i < n_axes; ++i)
      piece.shape.axes[i] = vertices[i + 1] - vertices[0];
    return piece;
  }

  /** Each walks along the axes in another order. */
  std::vector<Piece> simplices_of_cube(const Piece &cube) const
  {
    std::vector<Piece> children;
    std::vector<unsigned int> order(n_axes);
    std::iota(order.begin(), order.end(), 0);
    do
    {
      std::vector<Point<dim>> walk{cube.shape.origin};
      for (const unsigned int i : order)
        walk.push_back(walk.back() + cube.shape.axes[i]);
      children.push_back(simplex(cube, walk));
    } while (std::ranges::next_permutation(order).found);
    return children;
  }

  std::vector<Piece> halves(const Piece &piece)
  {
    const std::vector<Point<dim>> vertices = corners(piece), inner = corners(piece, rim);
    std::vector<std::tuple<double, unsigned int, unsigned int>> edges;
    for (unsigned int a = 0; a < vertices.size(); ++a)
      for (unsigned int b = 0; b < a; ++b)
        edges.emplace_back(position(vertices[a]).distance(position(vertices[b])), a, b);
    std::ranges::sort(edges, std::greater());

    const auto cut_at = [&](const unsigned int a, const unsigned int b, const Point<dim> &point)
    {
      std::vector<Point<dim>> first = vertices, second = vertices;
      first[a] = second[b] = point;
      return std::vector{simplex(piece, first), simplex(piece, second)};
    };
    for (const auto &[length, a, b] : edges)
      if (branch(piece, inner[a]) != branch(piece, inner[b]))
        if (const std::optional<Point<dim>> point = crossing(piece, vertices[a], vertices[b]))
          return cut_at(a, b, *point);
    const auto [length, a, b] = edges.front();
    return cut_at(a, b, (vertices[a] + vertices[b]) / 2);
  }

  void cut(const std::size_t p)
  {
    arguments.reinit(entities[pieces[p].entity]);
    std::vector<Piece> children = pieces[p].is_simplex ? halves(pieces[p]) : simplices_of_cube(pieces[p]);
    // A formula need not have a value where the plain rule has no point.
    if (!std::ranges::all_of(children, [&](Piece &child) { return measure(child); }))
      return;
    count(pieces[p], -1);
    pieces[p].children = {Index(pieces.size()), Index(pieces.size() + children.size())};
    for (Piece &child : children)
      count(pieces.emplace_back(std::move(child)), 1);
  }

  /** Undoes a cut that has shown nothing new. */
  void sum_children(Piece &piece, const bool is_root)
  {
    piece.best.resize(totals.size());
    bool has_gained = false;
    for (std::size_t k = 0; k < totals.size() && piece.children.size() > 0; ++k)
    {
      Sample &sum = piece.best[k];
      for (Index child = piece.children.begin; child < piece.children.end; ++child)
      {
        const Sample &part = pieces[child].best[k];
        sum.integral += part.integral;
        sum.error += part.error;
        sum.hidden = std::max(sum.hidden, part.hidden);
        widen(sum.seen, part.seen);
      }
      const Sample &own = piece.own[k];
      has_gained =
          has_gained ||
          std::abs(sum.integral - own.integral) > std::max(is_root ? local_accuracy * own.magnitude : 0,
                                                           overall_accuracy * totals[k].magnitude / 10) ||
          reach_beyond(own.seen, sum.seen) > std::max(own.seen.width(), least_peak * totals[k].variation());
    }
    if (has_gained)
      return;
    piece.best = piece.own;
    piece.children = {};
  }

  void add_leaves(const Piece &piece, std::vector<ReferencePiece<dim>> &leaves) const
  {
    if (piece.children.size() == 0)
      leaves.push_back(piece.shape);
    for (Index child = piece.children.begin; child < piece.children.end; ++child)
      add_leaves(pieces[child], leaves);
  }

  typename Subdivision<dim>::Miss miss_of(const std::span<const Piece> roots, const std::size_t k) const
  {
    typename Subdivision<dim>::Miss miss;
    std::vector<std::pair<double, Index>> shares;
    for (const Piece &root : roots)
      if (const Sample &best = root.best[k]; root.children.size() > 0 && totals[k].magnitude > 0)
      {
        const double integral = std::abs(best.integral - root.own[k].integral) / totals[k].magnitude;
        Interval nearby;
        for (const Index node : nodes_of(root))
          widen(nearby, totals[k].around_nodes[node]);
        // No mesh reaches the top of a pole.
        const double range = std::isfinite(best.hidden)
                                 ? (reach_beyond(nearby, best.seen) - nearby.width()) / totals[k].variation()
                                 : 0;
        miss.integral += integral;
        miss.range = std::max(miss.range, range);
        miss.left += best.error / totals[k].magnitude;
        shares.emplace_back(std::max(integral, range / std::sqrt(roots.size())), entities[root.entity].cell);
      }
    if (!shares.empty())
      miss.left += weight_of_drift * totals[k].drift / totals[k].magnitude;
    std::ranges::sort(shares, std::greater());
    for (const auto &[share, cell] : shares)
      if (share > shares.front().first / 30)
        miss.cells.push_back(cell);
    return miss;
  }

  Subdivision<dim> collect(const std::span<const Piece> roots) const
  {
    Subdivision<dim> found;
    for (const Piece &root : roots)
      if (root.children.size() > 0)
        add_leaves(root, found.pieces[entities[root.entity]]);
    for (std::size_t k = 0; k < totals.size(); ++k)
      found.misses.push_back(miss_of(roots, k));
    std::map<Entity, std::size_t> n_jumps;
    for (const auto &[jump, height] : jumps)
      if (height > least_jump * totals[jump.formula].variation() && found.pieces.contains(jump.entity) &&
          ++n_jumps[jump.entity] <= most_jumps_per_entity)
        found.jumps.push_back(jump);
    return found;
  }

  const Mesh<dim> &mesh;
  std::span<const Entity> entities;
  const FormulaOnEntity &formula;
  unsigned int n_axes;
  std::array<std::pair<PieceRule, PieceRule>, 2> rules; // On cubes and on simplices.
  ArgumentMap<dim> arguments;
  std::vector<Formula::Arguments> points;
  std::vector<Total> totals;
  std::vector<Piece> pieces; // Each comes before its children.
  std::vector<std::pair<DataJump<dim>, double>> jumps;
};
} // namespace

template <int dim>
Subdivision<dim> subdivide(const Mesh<dim> &mesh, const std::span<const Entity> entities,
                           const std::size_t n_formulas, const FormulaOnEntity &formula)
{
  if (entities.empty() || n_formulas == 0)
    return {.misses = std::vector<typename Subdivision<dim>::Miss>(n_formulas)};
  return Subdivider<dim>(mesh, entities, n_formulas, formula).run();
}

template Subdivision<2> subdivide(const Mesh<2> &, std::span<const Entity>, std::size_t,
                                  const FormulaOnEntity &);
template Subdivision<3> subdivide(const Mesh<3> &, std::span<const Entity>, std::size_t,
                                  const FormulaOnEntity &);
} // namespace dmlpg::internal
