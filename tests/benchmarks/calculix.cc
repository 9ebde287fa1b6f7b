#include "benchmarks/runs.h"
#include "discretization/elements/galerkin.h"
#include "forms/forms.h"
#include "physics/solid_forms/solid_laws.h"
#include "support/temporary_directory.h"

#include <fmt/format.h>

#include "physics/joints/joint.h"
#include <fstream>
#include <set>
#include <sstream>

namespace dmlpg::benchmarks
{
namespace
{
using Joint = internal::Joint<3>;

/** The same nodes as quadratic FEM has. */
std::string cards_of_body(const internal::NodalSpace<3> &space, const std::string &law)
{
  const internal::Problem<3> &problem = space.problem();
  const internal::NodeLayout<3> &layout = *space.layout();
  std::string deck = "*NODE, NSET=ALL\n";
  const auto out = std::back_inserter(deck);
  for (internal::Index i = 0; i < layout.size(); ++i)
    fmt::format_to(out, "{}, {:.12e}, {:.12e}, {:.12e}\n", i + 1, layout.node(i)[0], layout.node(i)[1],
                   layout.node(i)[2]);

  // deal.II and CalculiX order the ten nodes alike.
  deck += "*ELEMENT, TYPE=C3D10, ELSET=BODY\n";
  for (internal::Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
  {
    deck += std::to_string(cell + 1);
    for (const internal::Index node : layout.cell_nodes(cell))
      fmt::format_to(out, ", {}", node + 1);
    deck += '\n';
  }

  const Tensor<4, 3> tangent = problem.material(0).tangent({});
  const double lambda = tangent[0][0][1][1], mu = tangent[0][1][0][1];
  deck += "*MATERIAL, NAME=M\n";
  const bool is_finite = problem.solid_laws && problem.solid_laws->is_finite;
  if (!is_finite)
    fmt::format_to(out, "*ELASTIC\n{:.12e}, {:.12e}\n", mu * (3 * lambda + 2 * mu) / (lambda + mu),
                   lambda / (2 * (lambda + mu)));
  return deck + law + "*SOLID SECTION, ELSET=BODY, MATERIAL=M\n";
}

/** They must lie along the axes. */
std::string cards_of_supports(const internal::NodalSpace<3> &space)
{
  std::string deck = "*BOUNDARY\n";
  const auto out = std::back_inserter(deck);

  for (const internal::NodeSupport<3> &support : space.supports().nodes())
    for (unsigned int c = 0; c < 3; ++c)
      if (support.fixed[c][c] > 0.5)
        fmt::format_to(out, "{0}, {1}, {1}, {2:.12e}\n", support.node + 1, c + 1, support.value[c]);

  return deck;
}

std::string cards_of_loads(const internal::NodalSpace<3> &space)
{
  std::string deck = "*CLOAD\n";
  const auto out = std::back_inserter(deck);
  const std::vector<double> loads = space.partition().gather(
      assemble_loads(space, *make_equilibrium(space.problem()), internal::element_tests(2)));
  for (std::size_t i = 0; i < loads.size(); ++i)
    if (loads[i] != 0)
      fmt::format_to(out, "{}, {}, {:.12e}\n", i / 3 + 1, i % 3 + 1, loads[i]);
  return deck;
}

/** Of one side of a joint, by their places. */
std::map<std::array<double, 3>, internal::Index> nodes_of_side(const internal::NodeLayout<3> &layout,
                                                               const Joint &joint, const unsigned int side)
{
  std::map<std::array<double, 3>, internal::Index> nodes;
  for (const internal::FaceShape<3> &face : joint.mortar.sides[side].faces())
    for (unsigned int i = 0; const internal::Index node : layout.cell_nodes(face.entity.cell))
      if (layout.is_on(face.entity, i++))
      {
        std::array<double, 3> place{};
        for (unsigned int c = 0; c < 3; ++c)
          place[c] = std::round(1e6 * layout.node(node)[c]);
        nodes[place] = node + 1;
      }
  return nodes;
}

/** The two sides of the cut move alike, but for the shortening along z, which is that of the pilot node. */
std::string cards_of_bolt(const internal::NodeLayout<3> &layout, const Joint &bolt,
                          const internal::Index pilot)
{
  std::string deck = fmt::format("*NODE\n{}, 0, 0, 0\n*NSET, NSET=BEHIND\n", pilot);
  for (const auto &[place, node] : nodes_of_side(layout, bolt, 0))
    fmt::format_to(std::back_inserter(deck), "{}\n", node);
  deck += "*EQUATION\n";
  const auto twins = nodes_of_side(layout, bolt, 1);
  for (const auto &[place, node] : nodes_of_side(layout, bolt, 0))
    fmt::format_to(
        std::back_inserter(deck),
        "2\n{0}, 1, 1, {1}, 1, -1\n2\n{0}, 2, 1, {1}, 2, -1\n3\n{0}, 3, 1, {1}, 3, -1, {2}, 3, -1\n", node,
        twins.at(place), pilot);
  return deck;
}

/** Its springs are as stiff as a layer of steel of 0.2 mm. */
std::string cards_of_contact(const Joint &contact)
{
  const std::map<unsigned int, unsigned int> face_numbers{{0b0111, 1}, {0b1011, 2}, {0b1110, 3}, {0b1101, 4}};
  std::string deck;
  for (unsigned int side = 0; side < 2; ++side)
  {
    std::set<internal::Entity> faces;
    for (const internal::Mortar<3>::Overlap &overlap : contact.mortar.overlaps)
      faces.insert(contact.face(overlap, side));
    fmt::format_to(std::back_inserter(deck), "*SURFACE, NAME=SIDE{}\n", side);
    for (const internal::Entity &face : faces)
      fmt::format_to(std::back_inserter(deck), "{}, S{}\n", face.cell + 1, face_numbers.at(face.vertices));
  }
  return deck + "*SURFACE INTERACTION, NAME=SEAT\n*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR\n1e6\n"
                "*CONTACT PAIR, INTERACTION=SEAT, TYPE=SURFACE TO SURFACE\nSIDE0, SIDE1\n";
}

/** Each row of the printed tables: a node, and a vector. */
std::vector<std::pair<internal::Index, Tensor<1, 3>>> printed_rows(const std::filesystem::path &file)
{
  std::vector<std::pair<internal::Index, Tensor<1, 3>>> rows;
  std::ifstream table(file);
  for (std::string line; std::getline(table, line);)
    if (std::pair<internal::Index, Tensor<1, 3>> row;
        std::istringstream(line) >> row.first >> row.second[0] >> row.second[1] >> row.second[2])
      rows.push_back(row);
  return rows;
}
} // namespace

std::pair<double, double> run_calculix(const Case &problem, const std::string &solver, const std::string &law)
{
  const internal::Problem<3> posed = problem.problem();
  const internal::NodalSpace<3> space(posed, 2);
  const test::TemporaryDirectory directory;
  directory.write("job.inp",
                  fmt::format("{}*STEP{}\n*STATIC, SOLVER={}\n{}{}*NODE PRINT, NSET=ALL\nU\n*END STEP\n",
                              cards_of_body(space, law),
                              posed.solid_laws && posed.solid_laws->is_finite ? ", NLGEOM" : "", solver,
                              cards_of_supports(space), cards_of_loads(space)));
  const Process process = run_command("ccx job", directory.path());

  double largest = 0;
  for (const auto &[node, displacement] : printed_rows(directory.path() / "job.dat"))
    largest = std::max(largest, displacement.norm());
  return {process.seconds, largest};
}

BoltedJoint run_calculix_on_flange(const Case &problem, const Point<3> &corner)
{
  const internal::Problem<3> posed = problem.problem();
  const internal::NodalSpace<3> space(posed, 2);
  const internal::NodeLayout<3> &layout = *space.layout();
  const Joint &bolt = *posed.assembly->find(Joint::Kind::bolt),
              &seat = *posed.assembly->find(Joint::Kind::contact);
  const internal::Index pilot = layout.size() + 1;
  const std::array<double, 3> place{1e6 * corner[0], 1e6 * corner[1], 1e6 * corner[2]};

  const test::TemporaryDirectory directory;
  directory.write("job.inp", fmt::format("{0}{1}{2}*NSET, NSET=LIPS\n{3}, {4}\n"
                                         "*STEP\n*STATIC\n{5}*CLOAD\n{6}, 3, {7}\n*END STEP\n"
                                         "*STEP\n*STATIC\n*BOUNDARY, FIXED\n{6}, 3, 3\n{8}*NODE PRINT, "
                                         "NSET=LIPS\nU\n*NODE PRINT, NSET=BEHIND, TOTALS=NO\nRF\n*END STEP\n",
                                         cards_of_body(space, {}), cards_of_bolt(layout, bolt, pilot),
                                         cards_of_contact(seat), nodes_of_side(layout, seat, 0).at(place),
                                         nodes_of_side(layout, seat, 1).at(place), cards_of_supports(space),
                                         pilot, bolt.preload, cards_of_loads(space)));
  const Process process = run_command("ccx job", directory.path());

  const auto rows = printed_rows(directory.path() / "job.dat");
  const auto last = std::span(rows).last(2 + nodes_of_side(layout, bolt, 0).size());
  BoltedJoint found{0, std::abs(last[0].second[2] - last[1].second[2]), process.seconds};
  for (const auto &[node, force] : last.subspan(2))
    found.bolt_force += force[2];
  return found;
}
} // namespace dmlpg::benchmarks
