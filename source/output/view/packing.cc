#include "output/view/packing.h"

#include "output/escape.h"
#include <boost/algorithm/string/replace.hpp>
#include <cmath>
#include <dmlpg/base/error.h>
#include <zlib.h>

namespace dmlpg::internal
{
void Packer::append(std::uint64_t number)
{
  for (; number >= 128; number /= 128)
    bytes += char(128 + number % 128);
  bytes += char(number);
}

std::size_t Packer::add_whole(const std::span<const unsigned int> numbers)
{
  append(numbers.size());
  for (std::int64_t last = 0; const std::int64_t number : numbers)
  {
    const std::int64_t step = number - std::exchange(last, number);
    append(step < 0 ? -2 * step - 1 : 2 * step);
  }
  return n_arrays++;
}

nlohmann::json Packer::add_real(const std::span<const float> values, const unsigned int n_bits)
{
  double low = INFINITY, high = -INFINITY;
  for (const double value : values)
    if (std::isfinite(value))
    {
      low = std::min(low, value);
      high = std::max(high, value);
    }
  if (low > high)
    low = high = 0;
  const double n_steps = std::ldexp(1, n_bits) - 1;
  std::vector<unsigned int> steps;
  steps.reserve(values.size());
  for (const double value : values)
    steps.push_back(std::isfinite(value) && high > low ? std::lround((value - low) / (high - low) * n_steps)
                                                       : 0);
  return {{"array", add_whole(steps)}, {"low", low}, {"high", high}, {"steps", n_steps}};
}

std::string Packer::finish(nlohmann::json scene) const
{
  uLongf size = compressBound(bytes.size());
  std::string deflated(size, '\0');
  if (compress2(reinterpret_cast<Bytef *>(deflated.data()), &size,
                reinterpret_cast<const Bytef *>(bytes.data()), bytes.size(), Z_BEST_SPEED) != Z_OK)
    throw SolveError("cannot pack the view of the report.");
  deflated.resize(size);
  scene["arrays"] = encode_base64(deflated);
  return boost::replace_all_copy(scene.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), "<",
                                 "\\u003c");
}
} // namespace dmlpg::internal
