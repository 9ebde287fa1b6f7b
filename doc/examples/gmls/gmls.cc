// The Laplacian of a function that is known only at scattered points.

#include <dmlpg/gmls/gmls.h>

#include <cmath>
#include <iostream>

namespace
{
using Point = dealii::Point<2>;
using Polynomial = dmlpg::BasisPolynomial<2>;

double u(const Point &x)
{
  return std::exp(x[0]) * std::cos(2 * x[1]);
}

/** Spread over the unit disc like the seeds of a sunflower. */
std::vector<Point> sunflower(const unsigned int n)
{
  const double golden_angle = dealii::numbers::PI * (3 - std::sqrt(5.));
  std::vector<Point> points(n);
  for (unsigned int k = 0; k < n; ++k)
    points[k] = std::sqrt((k + 0.5) / n) * Point(std::cos(k * golden_angle), std::sin(k * golden_angle));
  return points;
}
} // namespace

int main()
{
  const std::vector<Point> points = sunflower(4000);
  const Point centre(0.3, 0.2);

  const dmlpg::GMLS<2> gmls(points, 4);
  const dmlpg::LocalFit<2> fit = gmls.fit(centre);
  const std::vector<double> weights =
      fit.weights([&](const Polynomial &p) { return trace(p.hessian(centre)); });

  double laplacian = 0;
  for (std::size_t j = 0; j < weights.size(); ++j)
    laplacian += weights[j] * u(points[fit.indices()[j]]);

  std::cout << "Laplacian " << laplacian << " from " << weights.size() << " points\n"
            << "exact " << -3 * u(centre) << '\n';
}
