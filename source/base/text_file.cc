#include "base/code_page.h"
#include "base/text.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <memory>

namespace dmlpg::internal
{
namespace
{
using namespace std::string_view_literals;

struct Encoding
{
  const char *name;
  std::string_view mark;
  std::size_t unit_size;
};

// UTF-32LE comes first, since its mark starts with that of UTF-16LE.
constexpr std::array<Encoding, 5> marked_encodings{{{"UTF-32LE", "\xFF\xFE\0\0"sv, 4},
                                                    {"UTF-32BE", "\0\0\xFE\xFF"sv, 4},
                                                    {"UTF-16LE", "\xFF\xFE", 2},
                                                    {"UTF-16BE", "\xFE\xFF", 2},
                                                    {"UTF-8", "\xEF\xBB\xBF", 1}}};

struct Converted
{
  std::string text;
  std::size_t n_invalid = 0;
};

/** What is not valid in the encoding becomes U+FFFD. */
Converted to_utf8(const std::string_view bytes, const char *encoding, const std::size_t unit_size)
{
  // UTF-8 goes through as it is, but glibc lets codes beyond Unicode pass unless it has to convert them.
  const bool only_checks = encoding == "UTF-8"sv;
  iconv_t descriptor = iconv_open(only_checks ? "UTF-16LE" : "UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(descriptor) == -1)
    throw InputError(fmt::format("this system cannot convert text from {}. Save it as UTF-8.", encoding));
  const std::unique_ptr<void, int (*)(iconv_t)> converter(descriptor, &iconv_close);

  Converted result;
  std::array<char, 4096> buffer;
  char *input = const_cast<char *>(bytes.data());
  for (std::size_t left = bytes.size(); left > 0;)
  {
    const char *start = input;
    char *output = buffer.data();
    std::size_t room = buffer.size();
    const bool is_stuck =
        iconv(descriptor, &input, &left, &output, &room) == std::size_t(-1) && errno != E2BIG;
    result.text += only_checks ? std::string_view(start, input) : std::string_view(buffer.data(), output);
    if (is_stuck)
    {
      const std::size_t skipped = std::min(unit_size, left);
      input += skipped;
      left -= skipped;
      result.text += "\uFFFD";
      ++result.n_invalid;
    }
  }
  return result;
}

/** In UTF-16 without a mark, every other byte of mostly Latin text is zero. */
const char *unmarked_utf16(const std::string_view bytes)
{
  const std::size_t n_units = std::min<std::size_t>(bytes.size() / 2, 256);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * n_units; ++i)
    zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (2 * std::max(zeros[0], zeros[1]) <= n_units || 8 * std::min(zeros[0], zeros[1]) > n_units)
    return nullptr;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

bool is_ascii(const std::string_view bytes)
{
  return std::ranges::all_of(bytes, [](const unsigned char c) { return c < 0x80; });
}

std::string detect_and_convert(const std::string_view bytes)
{
  for (const Encoding &encoding : marked_encodings)
    if (bytes.starts_with(encoding.mark))
      return to_utf8(bytes.substr(encoding.mark.size()), encoding.name, encoding.unit_size).text;
  if (const char *encoding = unmarked_utf16(bytes))
    return to_utf8(bytes, encoding, 2).text;
  if (is_ascii(bytes))
    return std::string(bytes);
  // Code pages agree on ASCII, so a wrong guess can garble a name but never a number.
  return to_utf8(bytes, is_in_code_page(bytes) ? "WINDOWS-1252" : "UTF-8", 1).text;
}
} // namespace

bool is_in_code_page(const std::string_view bytes)
{
  const auto has_mark = [&](const Encoding &encoding) { return bytes.starts_with(encoding.mark); };
  if (is_ascii(bytes) || std::ranges::any_of(marked_encodings, has_mark) || unmarked_utf16(bytes) != nullptr)
    return false;
  // A stray byte among characters of UTF-8 does not make a code page.
  const Converted utf8 = to_utf8(bytes, "UTF-8", 1);
  const std::size_t n_long =
      std::ranges::count_if(utf8.text, [](const unsigned char c) { return c >= 0xC0; });
  const std::size_t n_valid = n_long - utf8.n_invalid;
  return n_valid < utf8.n_invalid;
}

std::string read_bytes(const std::filesystem::path &file, const std::uintmax_t max_size)
{
  const Location where{file.string()};
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(file, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw InputError(where, "there is no such file. Check the path.");
  if (error)
    throw InputError(where, fmt::format("cannot be read: {}.", error.message()));
  if (!std::filesystem::is_regular_file(status))
    throw InputError(where, "this is a directory, a pipe or a device. Name a regular file.");

  const std::uintmax_t size = std::filesystem::file_size(file);
  if (size > max_size)
    throw InputError(where,
                     fmt::format("the file has {:.1f} MiB, and the limit for its kind is {} MiB. Check "
                                 "that it is the right file.",
                                 double(size) / (1U << 20U), max_size >> 20U));
  std::string bytes(size, '\0');
  std::ifstream stream(file, std::ios::binary);
  if (!stream || !stream.read(bytes.data(), std::streamsize(size)))
    throw InputError(where, "cannot be read. Check its permissions.");
  return bytes;
}

std::string decode_text(const std::string_view bytes)
{
  std::string text = detect_and_convert(bytes);
  if (text.ends_with('\x1A')) // The end-of-file mark of DOS.
    text.pop_back();

  std::size_t length = 0;
  bool follows_return = false;
  for (const char c : text)
  {
    if (c != '\n' || !follows_return)
      text[length++] = c == '\r' ? '\n' : c;
    follows_return = c == '\r';
  }
  text.resize(length);
  return text;
}
} // namespace dmlpg::internal
