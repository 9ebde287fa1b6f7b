#pragma once

#include "output/output_directory.h"
#include "postprocess/evaluator.h"

/* A further copy of the fields, through deal.II's DataOut and any of its writers. */
namespace dmlpg::internal
{
/** The key `Output format`. */
void declare_output_format(dealii::ParameterHandler &parameters);

/** deal.II's name of the format, if any. Throws an InputError if it cannot hold a body of this dimension. */
std::optional<std::string> read_output_format(const Section &section, unsigned int dim);

/** Returns the file's name. All ranks call it, and the first writes the whole body. */
template <int dim>
std::string write_data_out_file(const EvaluatedRun<dim> &run, const std::string &format,
                                std::vector<std::string> stem, OutputDirectory &directory);
} // namespace dmlpg::internal
