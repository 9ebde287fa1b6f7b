#include "discretization/symmetric/blend_on_faces.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
class BlendOnFaces final : public FaceFunctions<dim>
{
public:
  using Values = typename FaceFunctions<dim>::Values;

  BlendOnFaces(std::shared_ptr<const Blend<dim>> given, const FaceSamples<dim> &samples)
      : blend(std::move(given)),
        coarse(samples, blend->space().coarse().partition(), *blend->space().coarse().layout()),
        fine(
            samples, blend->space().partition(),
            [&](const Index cell) { return blend->space().nodes()->of_cell(cell); },
            [&](const std::vector<Point<dim>> &points) { return tabulate(points); })
  {
  }

  void add_values(const NodalVector &coefficients, Values &values) const override
  {
    fine.add_values(1, blend->expand(coefficients).data(), values);
    coarse.add_values(-1, coefficients.begin(), values);
  }

  bool are_tests() const override { return true; }

  void add_forces(const Values &duals, NodalVector &forces) const override
  {
    FineVector on_fine = blend->space().zeros();
    fine.add_forces(1, duals, on_fine.data());
    blend->add_transposed(forces, std::move(on_fine));
    coarse.add_forces(-1, duals, forces.begin());
  }

private:
  typename FaceShapeFunctions<dim>::Table tabulate(const std::vector<Point<dim>> &points) const
  {
    const Lattice<dim> &lattice = blend->space().lattice();
    const LatticeTable<dim> shapes = lattice.tabulate(points);
    typename FaceShapeFunctions<dim>::Table table;
    for (unsigned int q = 0; q < points.size(); ++q)
      for (unsigned int i = 0; i < lattice.size(); ++i)
      {
        Tensor<1, dim> gradient;
        for (unsigned int l = 0; l < dim; ++l)
          gradient[l] = shapes.row(i, l)[q];
        table.emplace_back(shapes.row(i, dim)[q], gradient);
      }
    return table;
  }

  std::shared_ptr<const Blend<dim>> blend;
  FaceShapeFunctions<dim> coarse, fine;
};
} // namespace

template <int dim>
std::unique_ptr<const FaceFunctions<dim>> make_blend_on_faces(std::shared_ptr<const Blend<dim>> blend,
                                                              const FaceSamples<dim> &samples)
{
  return std::make_unique<BlendOnFaces<dim>>(std::move(blend), samples);
}

template std::unique_ptr<const FaceFunctions<2>> make_blend_on_faces(std::shared_ptr<const Blend<2>>,
                                                                     const FaceSamples<2> &);
template std::unique_ptr<const FaceFunctions<3>> make_blend_on_faces(std::shared_ptr<const Blend<3>>,
                                                                     const FaceSamples<3> &);
} // namespace dmlpg::internal
