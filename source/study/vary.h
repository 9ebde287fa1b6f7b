#pragma once

#include "study/study.h"

/* `Vary`: a whole study for each value of one key, each in a folder of its own. */
namespace dmlpg::internal
{
/** The keys `Vary` and `Values` of the `Study` section. */
void declare_sweep(dealii::ParameterHandler &parameters);

/** Throws an InputError if the file has only one of them. */
bool is_sweep(const ParameterFile &file);

/** As run_study() and check_study(). A value that fails does not end the others. */
void run_sweep(const ParameterFile &file, const StudyOptions &options, std::ostream &terminal);
void check_sweep(const ParameterFile &file, const StudyOptions &options, std::ostream &terminal);
} // namespace dmlpg::internal
