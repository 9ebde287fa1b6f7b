#include "base/text.h"

#include <algorithm>
#include <array>
#include <clocale>
#include <cwctype>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
constexpr std::u32string_view space_codes = U" \t\n\r\f\v\u00A0\u2002\u2003\u2007\u2009\u202F\u3000";
constexpr std::u32string_view invisible_codes = U"\u00AD\u200B\u200E\u200F\u2060\uFEFF";
constexpr std::u32string_view apostrophe_codes = U"`\u00B4\u02BC\u2018\u2019\u2032";
constexpr std::u32string_view minus_codes = U"\u2010\u2011\u2013\u2212";
constexpr std::u32string_view quote_codes = U"\"'\u2018\u2019\u201C\u201D\u201E";

bool is_among(const char32_t code, const std::u32string_view codes)
{
  return codes.find(code) != std::u32string_view::npos;
}

bool is_blank(const char32_t code)
{
  return (code <= ' ' || code > '~') && (is_among(code, space_codes) || is_among(code, invisible_codes));
}

bool continues_character(const unsigned char byte)
{
  return (byte & 0xC0U) == 0x80U;
}

/** Removes the first character of UTF-8 text. A stray byte stands for itself. */
char32_t take_first(std::string_view &text)
{
  const unsigned char lead = text.front();
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : lead >= 0xC0 ? 2 : 1;
  if (length == 1 || length > text.size() ||
      !std::all_of(text.begin() + 1, text.begin() + length, continues_character))
  {
    text.remove_prefix(1);
    return lead;
  }
  char32_t code = lead & (0x7FU >> length);
  for (const unsigned char byte : text.substr(1, length - 1))
    code = (code << 6U) | (byte & 0x3FU);
  text.remove_prefix(length);
  return code;
}

char32_t take_last(std::string_view &text)
{
  std::size_t start = text.size() - 1;
  while (start > 0 && text.size() - start < 4 && continues_character(text[start]))
    --start;
  std::string_view tail = text.substr(start);
  const char32_t code = take_first(tail);
  text.remove_suffix(tail.empty() ? text.size() - start : 1);
  return tail.empty() ? code : U'\uFFFD';
}

void append_code(std::string &text, const char32_t code)
{
  const unsigned int n_following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned int, 4> leads{0, 0xC0, 0xE0, 0xF0};
  text += char(leads[n_following] | (code >> (6 * n_following)));
  for (unsigned int i = n_following; i-- > 0;)
    text += char(0x80U | ((code >> (6 * i)) & 0x3FU));
}

/** In lower case, and with an accent apart from its letter, as macOS writes it. */
void append_folded(std::string &text, char32_t code)
{
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  code = unicode != nullptr ? towlower_l(code, unicode) : std::towlower(code);

  struct Accent
  {
    char32_t mark;
    std::u32string_view accented;
    std::string_view letters;
  };
  static constexpr std::array<Accent, 8> accents{{{0x300, U"àèìòù", "aeiou"},
                                                  {0x301, U"áéíóúýćńśź", "aeiouycnsz"},
                                                  {0x302, U"âêîôû", "aeiou"},
                                                  {0x303, U"ãñõ", "ano"},
                                                  {0x308, U"äëïöüÿ", "aeiouy"},
                                                  {0x30A, U"åů", "au"},
                                                  {0x30C, U"čěňřšž", "cenrsz"},
                                                  {0x327, U"çş", "cs"}}};
  if (code > '~')
    for (const Accent &accent : accents)
      if (is_among(code, accent.accented))
      {
        text += accent.letters[accent.accented.find(code)];
        return append_code(text, accent.mark);
      }
  append_code(text, code);
}

/** The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b. */
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> before(b.size() + 1), previous(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i)
  {
    std::swap(before, previous);
    std::swap(previous, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j)
    {
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], before[j - 2] + 1);
    }
  }
  return row.back();
}
} // namespace

std::string_view trim(std::string_view text)
{
  for (std::string_view rest = text; !rest.empty() && is_blank(take_first(rest));)
    text = rest;
  for (std::string_view rest = text; !rest.empty() && is_blank(take_last(rest));)
    text = rest;
  return text;
}

std::vector<std::string> split(std::string_view text, const char separator)
{
  std::vector<std::string> pieces;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1))
  {
    end = text.find(separator);
    pieces.emplace_back(trim(text.substr(0, end)));
  }
  return pieces;
}

std::string join(const std::vector<std::string> &pieces, const std::string_view separator)
{
  std::string text;
  for (std::size_t i = 0; i < pieces.size(); ++i)
    text.append(i > 0 ? separator : "").append(pieces[i]);
  return text;
}

std::string_view unquote(const std::string_view text)
{
  std::string_view inner = text;
  const bool opens = !inner.empty() && is_among(take_first(inner), quote_codes);
  const bool closes = opens && !inner.empty() && is_among(take_last(inner), quote_codes);
  return closes && inner.find('"') == std::string_view::npos ? inner : text;
}

std::string quote(std::string_view text)
{
  constexpr std::size_t max_length = 100;
  std::string quoted = "\"";
  while (!text.empty() && quoted.size() <= max_length)
  {
    const char32_t code = take_first(text);
    append_code(quoted, code == '\t' ? U' ' : code < ' ' || (code >= 0x7F && code < 0xA0) ? U'?' : code);
  }
  return quoted + (text.empty() ? "\"" : "...\"");
}

std::string plain_punctuation(std::string_view text)
{
  std::string plain;
  while (!text.empty())
  {
    const char32_t code = take_first(text);
    if (is_among(code, space_codes))
      plain += ' ';
    else if (is_among(code, apostrophe_codes))
      plain += '\'';
    else if (is_among(code, minus_codes))
      plain += '-';
    else if (!is_among(code, invisible_codes))
      append_code(plain, code);
  }
  return plain;
}

std::string fold(const std::string_view name)
{
  const std::string plain = plain_punctuation(name);
  std::string folded;
  for (std::string_view rest = trim(plain); !rest.empty();)
    if (const char32_t code = take_first(rest); code != ' ' || !folded.ends_with(' '))
      append_folded(folded, code);
  return folded;
}

std::string suggestion(const std::string_view name, const std::vector<std::string> &candidates)
{
  constexpr std::size_t max_length = 200;
  const std::string typed = fold(name);
  const std::string *nearest = nullptr;
  std::size_t smallest = std::string::npos;
  for (const std::string &candidate : candidates)
  {
    const std::string known = fold(candidate);
    const auto [shorter, longer] = std::minmax({typed.size(), known.size()});
    if (longer > max_length)
      continue;
    const std::size_t distance = edit_distance(typed, known);
    const bool is_part = shorter >= 4 && distance == longer - shorter &&
                         (known.find(typed) != std::string::npos || typed.find(known) != std::string::npos);
    if ((3 * distance <= longer || is_part) && distance < smallest)
    {
      nearest = &candidate;
      smallest = distance;
    }
  }
  return nearest == nullptr ? "" : " Did you mean " + quote(*nearest) + "?";
}
} // namespace dmlpg::internal
