#pragma once

#include "postprocess/record.h"
#include <nlohmann/json.hpp>
#include <span>

namespace dmlpg::internal
{
/**
 * The arrays of a scene in few bytes, which script/unpack.js reads. Each is its length and then the steps
 * from one whole number to the next, in the base 128 with the sign in the lowest bit. All are deflated
 * together.
 */
class Packer
{
public:
  /** Returns the array's position. */
  std::size_t add_whole(std::span<const unsigned int> numbers);

  /** Returns its `array` of so many bits, with the `low` and the `high` value that they span. */
  nlohmann::json add_real(std::span<const float> values, unsigned int n_bits);

  /** The scene with its `arrays`, as text that cannot end a script element. */
  std::string finish(nlohmann::json scene) const;

private:
  void append(std::uint64_t number);

  std::string bytes;
  std::size_t n_arrays = 0;
};
} // namespace dmlpg::internal
