#include "base/text.h"
#include "benchmarks/benchmarks.h"
#include "paper/scattered_nodes.h"
#include "time/posing.h"

#include <regex>

namespace dmlpg::benchmarks
{
namespace
{
/** A file of prm/paper with one method, `m`, in place of its own. That is on cubes, unless it says otherwise.
 */
test::Solved solve_paper_problem(const std::string &name, const unsigned int n_levels,
                                 const std::vector<std::string> &keys)
{
  const std::filesystem::path folder = test::source_directory() / "prm/paper";
  test::Files files;
  for (const std::filesystem::path &file : std::filesystem::directory_iterator(folder))
    if (std::filesystem::is_regular_file(file))
      files[file.filename().string()] = internal::read_bytes(file);
  test::Overrides overrides{fmt::format("Study/Levels={}", n_levels), "Method m/Subdomain=cube"};
  for (const std::string &key : keys)
    overrides.push_back("Method m/" + key);
  return test::solve(
      std::regex_replace(files.at(name + ".prm"), std::regex("subsection Method.*\n(  .*\n)*end\n"), ""),
      files, overrides);
}

double error_on_level(const test::Solved &solved, const unsigned int level, const std::string &quantity)
{
  return solved.run("m", level).at("errors").at(quantity);
}

void vary_fits_on_plate()
{
  const test::Overrides as_in_file{"Boundary subdomain=ball", "Boundary subdomain on=hole",
                                   "Support size=support"};
  fmt::print("| Settings | 525 | 2,009 | 7,857 | Last order |\n|---|---|---|---|---|\n");
  for (const auto &[name, keys] : std::vector<std::pair<std::string, test::Overrides>>{
           {"Only `Subdomain = cube`, with all defaults", {}},
           {"The file, with equal weights", test::operator+(as_in_file, {"Node weights=equal"})},
           {"The file, without mirrors", test::operator+(as_in_file, {"Mirror stencils=false"})},
           {"With both changes: `paper-dmlpg1`",
            test::operator+(as_in_file, {"Node weights=equal", "Mirror stencils=false"})}})
  {
    const test::Solved solved = solve_paper_problem("plate_with_hole", 3, keys);
    fmt::print("| {} | {:.1e} | {:.1e} | {:.1e} | {:.1f} |\n", name,
               error_on_level(solved, 0, "displacement"), error_on_level(solved, 1, "displacement"),
               error_on_level(solved, 2, "displacement"),
               test::number(solved.run("m"), "/orders/displacement"));
  }

  fmt::print("\n| `Degree` | Stress error on 2,009 nodes | Order |\n|---|---|---|\n");
  for (const int degree : {2, 3, 4, 5})
  {
    const test::Solved solved =
        solve_paper_problem("plate_with_hole", 2, {"Weak form=dmlpg5", fmt::format("Degree={}", degree)});
    fmt::print("| {} | {:.1e} | {:.1f} |\n", degree, error_on_level(solved, 1, "stress"),
               test::number(solved.run("m"), "/orders/stress"));
  }
}

void vary_fits_on_half_space()
{
  fmt::print("\n| `Support size` of `dmlpg5` | Displacement error | Stress error |\n|---|---|---|\n");
  for (const double size : {2.7, 2.88, 3.0, 3.2, 3.4, 3.52, 3.7, 4.0})
  {
    const test::Solved solved =
        solve_paper_problem("boussinesq", 1, {"Weak form=dmlpg5", fmt::format("Support size={}", size)});
    fmt::print("| {} | {:.1e} | {:.1e} |\n", size, error_on_level(solved, 0, "displacement"),
               error_on_level(solved, 0, "stress"));
  }

  fmt::print("\n| `Node weights` | `Mirror stencils` | Degree 2 | 3 | 4 | Steps of GMRES "
             "|\n|---|---|---|---|---|---|\n");
  for (const std::string weights : {"balanced", "equal"})
    for (const std::string mirrors : {"true", "false"})
    {
      fmt::print("| `{}` | `{}` |", weights, mirrors);
      std::vector<int> steps;
      for (const int degree : {2, 3, 4})
      {
        const test::Solved solved = solve_paper_problem(
            "boussinesq", 1,
            {"Node weights=" + weights, "Mirror stencils=" + mirrors, fmt::format("Degree={}", degree)});
        fmt::print(" {:.1e} |", error_on_level(solved, 0, "displacement"));
        steps.push_back(solved.run("m").at("iterations"));
      }
      fmt::print(" {} |\n", fmt::join(steps, ", "));
    }
}

/** Over the clouds, and `dmlpg1` and `dmlpg5` on cubes and balls; or on cubes with the narrow support. */
std::string range_of_errors(const unsigned int dim, const std::vector<std::string> &clouds,
                            const bool is_narrow)
{
  std::vector<double> errors;
  unsigned int n_refused = 0;
  for (const std::string &cloud : clouds)
    for (const std::string form : {"dmlpg1", "dmlpg5"})
      for (const std::string shape : {"cube", "ball"})
        try
        {
          if (shape == "cube" || !is_narrow)
            errors.push_back(error_on_level(
                test::solve_on_cloud(dim, cloud,
                                     {"Method m/Subdomain=" + shape, "Method m/Weak form=" + form,
                                      is_narrow ? "Method m/Support size=3.2" : "Method m/Support size="}),
                0, "stress"));
        }
        catch (const std::exception &)
        {
          ++n_refused;
        }
  if (errors.empty())
    return "Refused";
  const std::string least = fmt::format("{:.1e}", std::ranges::min(errors)),
                    most = fmt::format("{:.1e}", std::ranges::max(errors));
  return least + (least == most ? "" : " to " + most) +
         (n_refused > 0 ? fmt::format("; {} runs are refused", n_refused) : "");
}
} // namespace

void vary_settings_of_paper()
{
  vary_fits_on_plate();
  vary_fits_on_half_space();
}

void measure_scattered_nodes()
{
  fmt::print("| Inner points | n | Stress error | Cubes with `Support size = 3.2` |\n|---|---|---|---|\n");
  const auto print = [](const std::string &name, const unsigned int dim, const unsigned int n,
                        const std::vector<test::Scatter> &scatters)
  {
    std::vector<std::string> clouds(scatters.size());
    std::ranges::transform(scatters, clouds.begin(),
                           [&](const test::Scatter &scatter)
                           { return test::scattered_box(dim, n, scatter); });
    fmt::print("| {}, {}D | {} | {} | {} |\n", name, dim, n, range_of_errors(dim, clouds, false),
               range_of_errors(dim, clouds, true));
  };
  for (const auto &[dim, n] :
       {std::pair(2, 20), std::pair(2, 40), std::pair(2, 80), std::pair(3, 8), std::pair(3, 16)})
    print("Halton's", dim, n, {test::halton_coordinate});
  std::vector<test::Scatter> random;
  for (unsigned int seed = 1; seed <= 8; ++seed)
    random.push_back(test::random_coordinates(seed));
  for (const auto &[dim, n] : {std::pair(2, 40), std::pair(3, 10)})
  {
    print("8 random clouds", dim, n, random);
    print("The grid", dim, n, {test::Scatter()});
  }
}
} // namespace dmlpg::benchmarks
