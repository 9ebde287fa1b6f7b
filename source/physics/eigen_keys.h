#pragma once

#include "parameters/parameter_file.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** `Modes`, `Buckling` and `Harmonic`. */
std::vector<SectionKind> eigen_sections();

/** Throws an InputError for a combination that does not work, or if they ask anything of what is no solid. */
EigenRequests read_eigen_requests(const ParameterFile &file, bool is_solid);

/** A relative error, if the key is set. */
std::optional<double> read_tolerance(const Section &section, const std::string &key);
} // namespace dmlpg::internal
