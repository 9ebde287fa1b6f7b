#pragma once

#include "output/output_directory.h"
#include "output/side_by_side.h"

/* The tables and files of histories, modes, buckling and harmonic responses. */
namespace dmlpg::internal
{
/** The end, the number of steps, their error and the energy. */
void add_time_rows(SideBySide &columns);
void add_buckling_rows(const Results &results, SideBySide &columns);

/** Of the last run, as shares of the mass. */
Table effective_mass_table(const Results &results);

/** The largest amplitude at each frequency. Of a long list, only at its ends and its peaks. */
Table harmonic_table(const Results &results);

/** Writes those of a run's history or harmonic response, and enters their names. All ranks call it. */
void write_series_files(const Results &results, RunRecord &run, OutputDirectory &directory,
                        const Ranks &ranks);
} // namespace dmlpg::internal
