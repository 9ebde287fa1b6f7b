#pragma once

#include "mesh/cracks/ridges.h"
#include "postprocess/fracture/crack.h"

namespace dmlpg::internal
{
/** Where the integrals for one point of a front are taken: a disc, or in 3D a piece of a tube. */
struct TipDomain
{
  struct Cell
  {
    Index index;
    double angle; // Of its centre. It runs on past ±π where the crack curves.
  };

  Index node = no_index;
  TipFrame frame;
  double radius = 0;
  double half_length = 0;             // In 3D.
  std::array<double, 2> front_ends{}; // In 3D: from where to where along the frame the front runs within it.
  std::vector<Cell> cells;

  double cell_size = 0; // Across the front.
  double clearance = 0; // To the next feature of the body, and so the length over which K changes.
  double depth = 0;     // How far the crack's faces reach from the front, within these cells.
  std::string intruder; // What lies within the domain and must not. Mostly empty.
};

/** Makes each domain as large as the body around its point allows. */
template <int dim>
class TipDomainFinder
{
public:
  explicit TipDomainFinder(const Problem<dim> &problem);

  TipDomain find(const Crack &crack, const CrackFront &front, std::size_t vertex) const;

private:
  /** A place where the identity behind the integrals fails. */
  struct Obstacle
  {
    Index node;
    std::string what;
    bool is_support = false;
  };

  void fit_frame(const CrackFront &front, std::size_t vertex, TipDomain &domain) const;
  void keep_clear(const Crack &crack, const CrackFront &front, std::size_t vertex, TipDomain &domain) const;
  void collect_cells(const CrackFront &front, std::size_t vertex, TipDomain &domain) const;
  double depth_within(const Crack &crack, const TipDomain &domain) const;

  const Problem<dim> &problem;
  const Mesh<dim> &mesh;
  std::vector<FlatFace<dim>> faces;
  std::vector<Obstacle> obstacles;
  std::vector<Index> all_front_nodes; // Where the boundary folds, or a ligament ends.
};
} // namespace dmlpg::internal
