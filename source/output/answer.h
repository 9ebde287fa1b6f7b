#pragma once

#include "postprocess/record.h"

/* The sentences with which the report and the terminal start. */
namespace dmlpg::internal
{
/** Four digits, or far from the origin as many as tell the cells apart. */
std::string format_place(const Triple &x, const Results &results);

/** Of the last runs, the position of the one that they quote: with the lowest estimate, and converged if any
 * is. */
std::size_t most_trusted(const Results &results);

/** The frame in which it has its peak. */
std::size_t governing_frame(const Results &results);

/** Its extremes and their places, or its lowest frequency or buckling factor. */
std::string finding(const Results &results);

/** What speaks for and against relying on that. */
std::string trust_in_finding(const Results &results);
} // namespace dmlpg::internal
