#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace dmlpg::internal
{
/** The bytes of a regular file. Throws an InputError if it is missing, unreadable or beyond the size limit.
 */
std::string read_bytes(const std::filesystem::path &file);

/** UTF-8 with `\n` line ends and no byte-order mark, from UTF-8, UTF-16 or a legacy code page. */
std::string decode_text(std::string_view bytes);

std::string_view trim(std::string_view text);

/** The trimmed pieces between separators, empty ones too. */
std::vector<std::string> split(std::string_view text, char separator);

std::string join(const std::vector<std::string> &pieces, std::string_view separator);

/** The form in which names are compared: lower case, single spaces, straight apostrophes. */
std::string fold(std::string_view name);

/** ` Did you mean "clamped"?` with the nearest candidate, or nothing if none is near. */
std::string suggestion(std::string_view name, const std::vector<std::string> &candidates);
} // namespace dmlpg::internal
