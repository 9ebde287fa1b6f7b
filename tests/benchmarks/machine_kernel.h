#pragma once

#include <cstddef>

/** The limits of one core, with its best instruction set. */
namespace dmlpg::benchmarks
{
/** Does nothing but multiply and add, and returns how often. */
std::size_t multiply_and_add(double &result);

/** Reads a multiple of 256 numbers, in several streams. */
double read_memory(const double *numbers, std::size_t count);
} // namespace dmlpg::benchmarks
