#include "base/text.h"
#include "support/solve.h"

#include <gmock/gmock.h>
#include <rapidcheck.h>

namespace dmlpg::internal
{
namespace
{
using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;

template <typename Unit>
std::string as_bytes(const std::basic_string<Unit> &text, const bool is_big_endian)
{
  std::string bytes;
  for (const Unit unit : text)
    for (std::size_t i = 0; i < sizeof(Unit); ++i)
      bytes += char(unit >> (8 * (is_big_endian ? sizeof(Unit) - 1 - i : i)));
  return bytes;
}

TEST(Text, EveryEncodingGivesTheSameText)
{
  const std::string expected = "Young’s façade\nend\n";
  EXPECT_EQ(decode_text(expected), expected);
  EXPECT_EQ(decode_text("\xEF\xBB\xBF" + expected), expected);
  EXPECT_EQ(decode_text("Young\x92s fa\347ade\r\nend\r\n\x1A"), expected);
  EXPECT_EQ(decode_text("Young’s façade\rend\r"), expected);
  for (const bool is_big_endian : {false, true})
  {
    EXPECT_EQ(decode_text(as_bytes(u"\uFEFFYoung’s façade\r\nend\r\n"s, is_big_endian)), expected);
    EXPECT_EQ(decode_text(as_bytes(u"Young’s façade\r\nend\r\n"s, is_big_endian)), expected);
    EXPECT_EQ(decode_text(as_bytes(U"\uFEFFYoung’s façade\r\nend\r\n"s, is_big_endian)), expected);
  }
}

TEST(Text, ABrokenCharacterIsMarked)
{
  EXPECT_EQ(decode_text("\xFF\xFEz\0z"s), "z\uFFFD");
  EXPECT_EQ(decode_text("\xEF\xBB\xBFz\xFFz"), "z\uFFFDz");
  EXPECT_EQ(decode_text("côté \xFF"), "côté \uFFFD");
}

TEST(Text, AnyBytesDecodeToWhatJsonAccepts)
{
  EXPECT_TRUE(rc::check(
      [](const std::vector<char> &bytes)
      {
        const std::string text = decode_text({bytes.data(), bytes.size()});
        RC_ASSERT(nlohmann::json::parse(nlohmann::json(text).dump()) == text);
        RC_ASSERT(text.find('\r') == std::string::npos);
        RC_ASSERT(fold(fold(text)) == fold(text));
      }));
}

TEST(Text, NamesCompareWithoutCaseSpacingOrTypography)
{
  EXPECT_EQ(fold("  YOUNG’S \t\u00A0Modulus\u200B "), "young's modulus");
  EXPECT_EQ(fold("CÔTÉ Ω"), fold("côté ω"));
  EXPECT_EQ(fold("côté"), fold("co\u0302te\u0301"));
  EXPECT_NE(fold("côté"), fold("cote"));
}

TEST(Text, SplitsTrimsAndUnquotes)
{
  EXPECT_THAT(split(" a ;;\u00A0b c;", ';'), ElementsAre("a", "", "b c", ""));
  EXPECT_EQ(trim(" voilà "), "voilà"); // Its last byte is that of a no-break space.
  EXPECT_EQ(unquote("“left side”"), "left side");
  EXPECT_EQ(unquote(R"("a", "b")"), R"("a", "b")");
  EXPECT_EQ(quote("a\x1B[2Jb"), "\"a?[2Jb\"");
}

TEST(Text, SuggestsOnlyWhatIsNear)
{
  const std::vector<std::string> names{"clamped", "loaded", "Young's modulus"};
  EXPECT_EQ(suggestion("clampd", names), " Did you mean \"clamped\"?");
  EXPECT_THAT(suggestion("LAODED", names), HasSubstr("loaded"));
  EXPECT_THAT(suggestion("Young", names), HasSubstr("Young's modulus"));
  EXPECT_EQ(suggestion("top", names), "");
}

TEST(Text, OnlyRegularFilesWithinTheLimitAreRead)
{
  const test::TemporaryDirectory directory;
  const std::filesystem::path file = directory.write("four", "a\0\r\n"s);
  EXPECT_EQ(read_bytes(file, 4), "a\0\r\n"s);
  EXPECT_THAT(test::input_error_of([&] { read_bytes(file, 3); }), HasSubstr("limit"));
  EXPECT_THAT(test::input_error_of([&] { read_bytes(directory.path()); }), HasSubstr("regular file"));
  EXPECT_THAT(test::input_error_of([&] { read_bytes(directory.path() / "none"); }),
              HasSubstr("no such file"));
}
} // namespace
} // namespace dmlpg::internal
