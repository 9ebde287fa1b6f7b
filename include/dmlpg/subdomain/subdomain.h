#pragma once

#include <dmlpg/base/registry.h>
#include <dmlpg/base/types.h>

#include <optional>
#include <vector>

namespace dmlpg
{
/** The points y with normal · y ≤ offset. The normal has length one. */
template <int dim>
struct HalfSpace
{
  Tensor<1, dim> normal;
  double offset = 0;
};

template <int dim>
struct ScalarValue
{
  double value = 0;
  Tensor<1, dim> gradient;
};

/** The degree of a polynomial: in any one coordinate, and in all together. */
struct PolynomialDegree
{
  unsigned int per_axis = 0;
  unsigned int total = 0;
};

/** Quadrature over a clipped subdomain and over its surface. */
template <int dim>
struct SubdomainRule
{
  /** The `wall` of a surface point that lies inside the body. */
  static constexpr int rim = -1;

  struct InnerPoint
  {
    Point<dim> point;
    double weight;
  };

  struct SurfacePoint
  {
    Point<dim> point;
    double weight;
    Tensor<1, dim> normal; // Outward.
    int wall;              // Which of the cuts it lies on, or `rim`.
  };

  std::vector<InnerPoint> inside;
  std::vector<SurfacePoint> surface;
};

/**
 * The shape of the subdomains, in coordinates y that have the node at the origin and the subdomain's radius
 * as their unit. It is a convex polytope or the unit ball, and the methods clip it to the body. A new shape
 * needs only sides(). Many threads call a shape at once.
 */
template <int dim>
class SubdomainShape : public Plugin
{
public:
  static constexpr const char *plugin_kind = "subdomain";

  /** The half-spaces whose intersection is the shape. Their offsets are positive. The ball has none. */
  virtual std::vector<HalfSpace<dim>> sides() const = 0;

  /** Whether the subdomain is made of the cells around the node instead. Then nothing else here is used. */
  virtual bool is_patch() const { return false; }

  bool is_ball() const { return !is_patch() && sides().empty(); }

  /** The radius for a `Subdomain size` of one. */
  virtual double radius_per_size() const { return 1; }

  /** A function that is one at the node and zero on the rim. Default: a linear factor for each side. */
  virtual ScalarValue<dim> bubble(const Point<dim> &y) const;

  /** Nothing if bubble() is no polynomial. */
  virtual std::optional<PolynomialDegree> bubble_degree() const;

  /**
   * A rule with this many points per axis for the part of the shape within all the cuts, if the shape has one
   * with fewer points than the general rule, which integrates over a cone on each piece of the surface.
   */
  virtual std::optional<SubdomainRule<dim>> product_rule(const std::vector<HalfSpace<dim>> & /*cuts*/,
                                                         unsigned int /*n_points*/) const
  {
    return std::nullopt;
  }
};

/** What a test function may depend on. Subdomains that agree in this and in their cuts share one integral. */
template <int dim>
struct Subdomain
{
  const SubdomainShape<dim> &shape;
  unsigned int n_components; // Of the unknown.
  Tensor<4, dim> tangent;    // Of the material at the node.
};
} // namespace dmlpg

/** Registers a class template that derives from SubdomainShape<dim>. Its parameters go in `Method`. */
#define DMLPG_REGISTER_SUBDOMAIN(Class, name, description)                                                   \
  DMLPG_INTERNAL_REGISTER(Class, Class<2>, Class<3>, name, description)
