#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace dmlpg::internal
{
inline constexpr std::uintmax_t max_file_size = std::uintmax_t(4) << 30U;

/** The bytes of a regular file. Throws an InputError if it is missing, unreadable or too large. */
std::string read_bytes(const std::filesystem::path &file, std::uintmax_t max_size = max_file_size);

/** UTF-8 with `\n` line ends and no byte-order mark, from UTF-8, UTF-16 or a legacy code page. */
std::string decode_text(std::string_view bytes);

/** Without white space at either end. No-break and zero-width spaces count as such. */
std::string_view trim(std::string_view text);

/** The trimmed pieces between separators, empty ones too. */
std::vector<std::string> split(std::string_view text, char separator);

std::string join(const std::vector<std::string> &pieces, std::string_view separator);

/** Without a pair of straight or curly quotation marks around the whole. */
std::string_view unquote(std::string_view text);

/** In quotation marks for a message, shortened if it is long, and without control characters. */
std::string quote(std::string_view text);

/** With ASCII for the spaces, apostrophes and minus signs that word processors put in. */
std::string plain_punctuation(std::string_view text);

/** The form in which names are compared: lower case, single spaces, straight apostrophes. */
std::string fold(std::string_view name);

/** ` Did you mean "clamped"?` with the nearest candidate, or nothing if none is near. */
std::string suggestion(std::string_view name, const std::vector<std::string> &candidates);
} // namespace dmlpg::internal
