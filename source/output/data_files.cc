#include "output/data_files.h"

#include "output/escape.h"
#include "postprocess/convergence.h"
#include "postprocess/series.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <fstream>

namespace dmlpg::internal
{
namespace
{
using Json = nlohmann::ordered_json;

/** A number if there is one component. */
Json components_json(const Triple &values, const unsigned int count)
{
  return count == 1 ? Json(values[0]) : Json(std::vector(values.begin(), values.begin() + count));
}

Json numbers_json(const NamedNumbers &numbers)
{
  Json object = Json::object();
  for (const auto &[name, number] : numbers)
    object[name] = number;
  return object;
}

Json unknowns_json(const Results &results, const Reading &reading)
{
  Json object;
  for (std::size_t c = 0; c < results.unknowns.size(); ++c)
  {
    object["values"][results.unknowns[c]] = reading.unknowns.at(c).value[0];
    object["gradients"][results.unknowns[c]] = components_json(reading.unknowns[c].flux[0], results.dim);
  }
  return object;
}

Json reading_json(const Results &results, const Reading &reading)
{
  if (!results.unknowns.empty())
    return unknowns_json(results, reading);
  Json flux;
  for (unsigned int c = 0; c < results.n_components; ++c)
    flux.push_back(components_json(reading.flux[c], results.dim));
  Json object;
  object[results.words.value] = components_json(reading.value, results.n_components);
  object[results.words.flux] = results.is_scalar() ? flux[0] : flux;
  object[results.words.intensity] = reading.intensity;
  if (reading.hoop_stress)
    object["hoop_stress"] = *reading.hoop_stress;
  if (reading.temperature)
    object["temperature"] = *reading.temperature;
  if (reading.plastic_strain)
    object["plastic_strain"] = *reading.plastic_strain;
  if (reading.principal)
    object["principal_stresses"] = *reading.principal;
  return object;
}

Json orders_json(const Results &results, const RunRecord &run)
{
  Json object = Json::object();
  const auto add = [&](const std::string &name, const RunMeasure &error)
  {
    if (const std::optional<double> order = observed_order(results, run, error))
      object[name] = *order;
  };
  for (const auto &error : run.errors)
    add(error.first, true_error(error.first).of);
  add("estimated_" + results.words.flux, &RunRecord::estimated_error);
  return object;
}

Json limits_json(const Results &results, const RunRecord &run)
{
  Json object = Json::object();
  for (std::size_t p = 0; p < run.probes.size(); ++p)
    for (const Component &component : results.components())
      if (const std::optional<double> limit = extrapolated_limit(
              results, run, [&](const RunRecord &level) { return component.of(level.probes[p].computed); }))
        object[run.probes[p].name][component.name] = *limit;
  return object;
}

Json crack_point_json(const CrackPoint &point, const unsigned int dim)
{
  Json object{{"point", components_json(point.position, dim)},
              {"K", components_json(point.intensities, dim)},
              {"K_error", components_json(point.intensity_errors, dim)},
              {"J", point.j},
              {"J_error", point.j_error},
              {"direction", components_json(point.direction, dim)},
              {"normal", components_json(point.normal, dim)}};
  if (dim == 3)
    object.update({{"front", point.front}, {"distance", point.distance}});
  return object;
}

void add_pass_json(const Results &results, const PassRecord &pass, Json &object)
{
  object["converged"] = pass.is_converged;
  object["seconds"]["meshing"] = pass.meshing_seconds;
  object["seconds"]["summed"] = pass.summed_seconds;
  if (pass.estimated_peak_error)
    object["estimated_peak_error"] = *pass.estimated_peak_error;
  object["singular_points"] = Json::array();
  object["singular_places"] = Json::array();
  const auto point = [&](const Triple &x) { return components_json(x, results.dim); };
  for (const SingularRecord &place : pass.singular_places)
  {
    if (!place.is_bounded)
      object["singular_points"].push_back(point(place.position));
    object["singular_places"].push_back(
        {{"kind", place.kind},
         {"point", point(place.position)},
         {"bounds", Json::array({point(place.bounds.first), point(place.bounds.second)})},
         {"unbounded", !place.is_bounded},
         {"radius", place.radius}});
  }
  object["singular_radius"] = pass.singular_radius;
  if (pass.excluded_peak)
  {
    object["excluded_peak"] = pass.excluded_peak->value;
    object["excluded_peak_point"] = point(pass.excluded_peak->position);
  }
}

/** Each unknown's own errors, and what flows in where it has a value. */
void add_unknowns_json(const RunRecord &run, Json &object)
{
  object.erase("equilibrium_defect");
  for (const RunRecord &unknown : run.by_unknown)
  {
    Json &own = object["by_unknown"][unknown.frame] = Json::object();
    for (std::size_t e = 0; e < unknown.errors.size(); ++e)
      own["errors"][run.errors.at(e).first] = unknown.errors[e].second;
    if (unknown.estimated_error)
      own["estimated_gradient_error"] = *unknown.estimated_error;
  }
}

Json reactions_json(const Results &results, const RunRecord &run)
{
  Json object = Json::object();
  for (const auto &[name, force] : run.reactions)
    object[name] = components_json(force, results.n_components);
  for (const RunRecord &unknown : run.by_unknown)
    for (const auto &[name, inflow] : unknown.reactions)
      object[name][unknown.frame] = inflow[0];
  return object;
}

void add_joints_json(const Results &results, const RunRecord &run, Json &object)
{
  for (const JointResult &joint : run.joints)
  {
    Json &entry = object["joints"][joint.name];
    entry["force"] = components_json(joint.force, joint.is_bolt ? 1 : results.n_components);
    if (joint.is_bolt)
      entry["shortening"] = joint.shortening;
    if (joint.is_contact)
      entry.update({{"max_pressure", joint.max_pressure},
                    {"max_pressure_point", components_json(joint.max_pressure_point, results.dim)},
                    {"area", joint.area}});
  }
  for (const JointResult &joint : run.heat_through_joints)
    object["joints"][joint.name]["heat_flow"] = joint.force[0];
}

Json step_json(const Results &results, const StepRecord &step)
{
  Json object{
      {"time", step.time}, {"probes", Json::object()}, {"reactions", reactions_json(results, step.state)}};
  for (const ProbeRecord &probe : step.state.probes)
    object["probes"][probe.name] = reading_json(results, probe.computed);
  for (const NamedPeak &named : results.peaks(step.state))
    object[named.name] = named.peak.value;
  add_joints_json(results, step.state, object);
  if (step.energy)
    object["energy"] = *step.energy;
  if (step.time_error)
    object["estimated_time_error"] = *step.time_error;
  if (step.state.estimated_error)
    object[results.estimate_name()] = *step.state.estimated_error;
  if (!step.state.field_file.empty())
    object["field_file"] = step.state.field_file;
  return object;
}

Json response_json(const Results &results, const RunRecord &run, const HarmonicRecord &response)
{
  Json object{{"frequency", response.frequency},
              {"max_amplitude", response.largest_amplitude},
              {"probes", Json::object()}};
  if (response.estimated_error)
    object[results.estimate_name()] = *response.estimated_error;
  for (std::size_t p = 0; p < run.probes.size(); ++p)
  {
    Json &probe = object["probes"][run.probes[p].name];
    const Reading &real = response.real.at(p), &imaginary = response.imaginary.at(p);
    for (unsigned int c = 0; c < results.dim; ++c)
    {
      const auto [amplitude, phase] = amplitude_and_phase(real.value[c], imaginary.value[c]);
      probe["amplitude"][c] = amplitude;
      probe["phase"][c] = phase;
      for (unsigned int i = 0; i < results.dim; ++i)
      {
        const auto [size, lag] = amplitude_and_phase(real.flux[c][i], imaginary.flux[c][i]);
        probe["stress_amplitude"][c][i] = size;
        probe["stress_phase"][c][i] = lag;
      }
    }
  }
  return object;
}

void add_series_json(const Results &results, const RunRecord &run, Json &object)
{
  for (const HarmonicRecord &response : run.harmonic)
    object["harmonic"].push_back(response_json(results, run, response));
  if (run.history)
  {
    if (const std::optional<double> error = run.history->back().time_error)
      object["estimated_time_error"] = *error;
    for (const StepRecord &step : *run.history)
      object["history"].push_back(step_json(results, step));
  }
  if (run.load_share)
    object["load_share"] = *run.load_share;
  for (const auto &[key, file] : run.series_files)
    object[key] = file;
}

/** A plain number is one in JSON too. */
Json value_json(const std::string &text)
{
  const std::optional<double> number = plain_number(text);
  return number ? Json(*number) : Json(text);
}

Json run_json(const Results &results, const RunRecord &run)
{
  Json object;
  object["method"] = run.method;
  object["description"] = run.description;
  object["level"] = run.level;

  object["cells"] = run.cells;
  object["spacing"] = run.spacing;
  object["nodes"] = run.nodes;
  object["unknowns"] = run.unknowns;
  object["iterations"] = run.iterations;
  object["seconds"] = numbers_json({{"setup", run.seconds.setup},
                                    {"assemble", run.seconds.assemble},
                                    {"solve", run.seconds.solve},
                                    {"total", run.seconds.total()},
                                    {"postprocess", run.seconds.postprocess}});
  if (!run.errors.empty())
    object["errors"] = numbers_json(run.errors);
  if (run.estimated_error)
    object[results.estimate_name()] = *run.estimated_error;
  object["orders"] = orders_json(results, run);
  object["probes"] = Json::object();
  for (const ProbeRecord &probe : run.probes)
  {
    object["probes"][probe.name] = reading_json(results, probe.computed);
    if (probe.estimated_error)
      object["probes"][probe.name]["estimated_error"] = *probe.estimated_error;
  }
  object["probe_limits"] = limits_json(results, run);
  for (const CrackRecord &crack : run.cracks)
    for (const CrackPoint &point : crack.points)
      object["cracks"][crack.name].push_back(crack_point_json(point, results.dim));
  object["loads"] = Json::object();
  for (const LoadRecord &load : run.loads)
  {
    Json &entry = object["loads"][load.name] = {{"size", load.size},
                                                {"centroid", components_json(load.centroid, results.dim)},
                                                {"force", components_json(load.force, results.n_components)}};
    if (load.moment)
      entry["moment"] = results.dim == 2 ? Json((*load.moment)[2]) : Json(*load.moment);
  }
  object["reactions"] = reactions_json(results, run);
  for (std::size_t r = 0; r < run.reaction_moments.size(); ++r)
    object["reaction_moments"][run.reactions[r].first] =
        results.dim == 2 ? Json(run.reaction_moments[r][2]) : Json(run.reaction_moments[r]);
  add_joints_json(results, run, object);
  if (run.mass)
    object["mass"] = *run.mass;
  if (!run.frequencies.empty())
  {
    object["frequencies"] = run.frequencies;
    object["rigid_modes"] = run.n_rigid_modes;
    for (const Triple &masses : run.effective_masses)
      object["effective_masses"].push_back(components_json(masses, results.dim));
  }
  if (!run.mode_errors.empty())
    object["estimated_mode_errors"] = numbers_json(run.mode_errors);
  if (results.has_buckling && run.is_static)
    object["buckling_factors"] = run.buckling_factors;
  for (const NamedPeak &named : results.peaks(run))
  {
    object[named.name] = named.peak.value;
    object[named.name + "_point"] = components_json(named.peak.position, results.dim);
  }
  if (run.pass)
    add_pass_json(results, *run.pass, object);
  if (!run.lacks_reactions)
    object["equilibrium_defect"] = run.equilibrium_defect;
  if (run.fitted_share)
    object["fitted_share"] = *run.fitted_share;
  object["quantities"] = numbers_json(run.quantities);
  object["warnings"] = run.warnings;
  if (!run.field_file.empty())
    object["field_file"] = run.field_file;
  if (!run.further_field_file.empty())
    object["further_field_file"] = run.further_field_file;
  for (const auto &[name, file] : run.diagnostic_files)
    object["diagnostic_files"][name] = file;
  if (!run.by_unknown.empty())
    add_unknowns_json(run, object);
  object["line_files"] = Json::object();
  for (const LineRecord &line : run.lines)
  {
    object["line_files"][line.name] = line.file;
    if (line.membrane)
      object["lines"][line.name] = {{"membrane", *line.membrane},
                                    {"membrane_plus_bending", std::ranges::max(line.membrane_plus_bending)},
                                    {"at_ends", line.membrane_plus_bending}};
  }
  add_series_json(results, run, object);
  return object;
}

/** Those fields of a run that depend on the load. */
Json frame_json(const Results &results, const RunRecord &frame)
{
  Json object = run_json(results, frame);
  for (const char *key : {"method", "description", "level", "cells", "spacing", "nodes", "unknowns",
                          "iterations", "seconds", "mass", "frequencies", "rigid_modes", "effective_masses",
                          "estimated_mode_errors", "fitted_share", "warnings", "diagnostic_files"})
    object.erase(key);
  if (!frame.is_static)
    for (const char *key : {"loads", "reactions", "equilibrium_defect"})
      object.erase(key);
  return object;
}

Json envelope_json(const Results &results, const RunRecord &run)
{
  Json object;
  for (const NamedPeak &extreme : results.envelope(run))
  {
    object[extreme.name] = extreme.peak.value;
    if (extreme.time)
      object[extreme.name + "_time"] = *extreme.time;
    else
      object[extreme.name + "_case"] = extreme.frame;
    object[extreme.name + "_point"] = components_json(extreme.peak.position, results.dim);
  }
  return object;
}
} // namespace

namespace
{
Json document_json(const Results &results, const std::vector<std::string> &files)
{
  Json document;
  document["format"] = 1;
  document["title"] = results.title;
  document["dimension"] = results.dim;
  if (results.is_unfinished)
    document["unfinished"] = true;
  document["runs"] = Json::array();
  for (const RunRecord &run : results.runs)
    document["runs"].push_back(run_json(results, run));

  for (std::size_t k = results.has_cases() ? 0 : 1; k < results.n_frames(); ++k)
  {
    const Results view = results.of_frame(k);
    for (std::size_t r = 0; r < view.runs.size(); ++r)
      document["runs"][r]["cases"][view.runs[r].frame] = frame_json(view, view.runs[r]);
  }
  for (std::size_t r = 0; r < results.runs.size() && results.has_envelope(); ++r)
    document["runs"][r]["envelope"] = envelope_json(results, results.runs[r]);
  for (const RunRecord &run : results.interrupted)
    add_series_json(results, run,
                    document["interrupted"].emplace_back(Json{{"method", run.method}, {"level", run.level}}));
  document["differences"] = Json::array();
  for (const Difference &difference : results.differences)
  {
    Json &object = document["differences"].emplace_back();
    object["level"] = difference.level;
    object["methods"] = std::vector{difference.first, difference.second};
    object[results.words.value] = difference.value;
    object[results.words.flux] = difference.flux;
  }
  document["failures"] = Json::array();
  for (const FailedRun &run : results.failures)
    document["failures"].push_back({{"method", run.method}, {"level", run.level}, {"message", run.message}});
  document["notices"] = results.notices;
  document["warnings"] = results.warnings;
  document["files"] = files;
  return document;
}

std::string text_of(const Json &document)
{
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}
} // namespace

std::string results_json(const Results &results, const std::vector<std::string> &files)
{
  return text_of(document_json(results, files));
}

std::string sweep_json(const Sweep &sweep, const std::vector<std::string> &files)
{
  const Results series = sweep.as_levels();
  Json document = document_json(sweep.summary, files);
  document["vary"] = sweep.key;
  for (unsigned int k = 0; const Sweep::Member &member : sweep.members)
  {
    Json own = document_json(member.results, {});
    for (Json &run : own["runs"])
    {
      run["folder"] = member.folder;
      for (const RunRecord &record : series.runs)
        if (record.level == k && record.method == run["method"].get<std::string>() && sweep.is_refinement())
          run["orders"] = orders_json(series, record);
    }
    for (const char *list : {"runs", "differences", "failures"})
      for (Json &item : own[list])
        document[list].emplace_back(std::move(item))["varied"] = value_json(member.value);
    ++k;
  }
  return text_of(document);
}

std::vector<std::string> listed_files(const std::filesystem::path &results_file)
{
  try
  {
    if (!std::filesystem::is_regular_file(results_file))
      return {};
    const Json document = Json::parse(std::ifstream(results_file));
    if (document.at("format") == 1 && document.at("runs").is_array())
      return document.at("files");
  }
  catch (const Json::exception &)
  {
    // Somebody else's file says nothing about what may be removed.
  }
  return {};
}

std::string line_csv(const Results &results, const LineRecord &line)
{
  const std::vector<Component> components = results.components();
  const bool has_exact = std::ranges::any_of(line.samples, [](const LineSample &s) { return bool(s.exact); });

  std::string text = results.dim == 2 ? "distance,x,y" : "distance,x,y,z";
  for (const Component &component : components)
    text += ',' + escape_csv(component.name);
  if (has_exact)
    for (const Component &component : components)
      text += ',' + escape_csv("exact_" + component.name);

  const auto add = [&](const std::optional<Reading> &reading)
  {
    for (const Component &component : components)
      text += reading ? fmt::format(",{}", component.of(*reading)) : ",";
  };
  for (const LineSample &sample : line.samples)
  {
    text += fmt::format("\n{:.15g}", sample.distance);
    for (unsigned int i = 0; i < results.dim; ++i)
      text += fmt::format(",{:.15g}", sample.position[i]);
    add(sample.computed);
    if (has_exact)
      add(sample.exact);
  }
  return text + '\n';
}
} // namespace dmlpg::internal
