#pragma once

#include "output/table.h"
#include "postprocess/record.h"

namespace dmlpg::internal
{
/** What the methods have found on the last level. The view of a further frame has not what all frames share.
 */
Table result_table(const Results &results, bool is_first_frame);

/** Their errors, unknowns and seconds there. */
Table comparison_table(const Results &results);

/** The extremes over the load cases and combinations, on the last level. */
Table envelope_table(const Results &results);

/** Each method's levels, with their errors and observed orders; or its passes. */
Table convergence_table(const Results &results);

/** For a study with tolerances: the singular places and what they mean for the peaks. May be empty. */
std::string singular_note(const Results &results);

/** Each pair of methods, on the last level. */
Table difference_table(const Results &results);

/** The reactions and the equilibrium defect, on the last level. */
Table reaction_table(const Results &results);

/** What the terminal shows. */
std::string terminal_summary(const Results &results);

/** The components worth showing of a probe, by its readings on the last level. */
std::vector<Component> probe_components(const Results &results, std::size_t probe);
} // namespace dmlpg::internal
