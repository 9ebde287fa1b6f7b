#include "output/escape.h"
#include "postprocess/cases.h"

#include <gmock/gmock.h>
#include <pugixml.hpp>
#include <rapidcheck/gtest.h>

#include <csignal>

namespace dmlpg::test
{
namespace
{
namespace fs = std::filesystem;
using testing::HasSubstr;

/** The names and contents of all that is in a folder. */
Files snapshot(const fs::path &folder)
{
  Files files;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder))
    files[entry.path().filename()] = entry.is_directory() ? "" : internal::read_bytes(entry.path());
  return files;
}

/** An output directory that holds the results of one run. */
class EarlierResults : public testing::Test
{
protected:
  void SetUp() override
  {
    ASSERT_EQ(run({}).status, 0);
    before = snapshot(out);
  }

  ProgramOutcome run(const Overrides &overrides, const std::string &script = "exec \"$@\"") const
  {
    std::vector<std::string> command{"sh",  "-c",       script, "sh",        build_directory() / "dmlpg",
                                     input, "--output", out,    "--threads", "1"};
    for (const std::string &override : overrides)
      command.insert(command.end(), {"--set", override});
    return run_command(command, folder.path());
  }

  TemporaryDirectory folder;
  fs::path input = folder.write("bar.prm", bar);
  fs::path out = folder.path() / "out";
  Files before;
};

TEST_F(EarlierResults, SurviveAFailureAFullDiskAndAKill)
{
  // The square root fails only in the error norms, after all has been solved.
  EXPECT_EQ(run({"Exact solution/Displacement=sqrt(abs(x - 0.7) - 0.02); 0"}).status, 2);
  EXPECT_TRUE(snapshot(out) == before);

  // A limit on the size of files makes a write fail as a full disk does: here, on the last level.
  const ProgramOutcome full = run({"Method m/Type=fem", "Study/Levels=5"}, R"(ulimit -f 9000; exec "$@")");
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.err, HasSubstr("m-4.vtu"));
  EXPECT_EQ(read_results(out / "incomplete-1").at("runs").size(), 4);
  fs::remove_all(out / "incomplete-1");
  EXPECT_TRUE(snapshot(out) == before);

  const ProgramOutcome killed = run({"Study/Levels=6"}, R"("$@" &
      while kill -0 $! && ! ls out/.dmlpg-*/*.vtu; do sleep 0.02; done; kill -9 $!; wait $!)");
  EXPECT_EQ(killed.status, 128 + SIGKILL);
  fs::remove_all(out / "incomplete-1"); // It has any level that was finished by then.
  Files after = snapshot(out);
  EXPECT_EQ(std::erase_if(after, [](const auto &file) { return file.first.starts_with(".dmlpg-"); }), 1);
  EXPECT_TRUE(after == before);

  ASSERT_EQ(run({}).status, 0);
  EXPECT_EQ(snapshot(out).size(), before.size());
}

TEST_F(EarlierResults, GiveWayToANewRunButTheUsersFilesStay)
{
  folder.write("out/notes.csv", "mine");
  ASSERT_EQ(run({"Method other/Type=fem"}).status, 0);
  const Files after = snapshot(out);
  std::vector<std::string> expected = nlohmann::json::parse(after.at("results.json"))["files"];
  expected.emplace_back("notes.csv");
  EXPECT_EQ(after.size(), expected.size());
  for (const std::string &name : expected)
    EXPECT_TRUE(after.contains(name)) << name;
  EXPECT_FALSE(after.contains("fem-0.vtu"));
}

TEST(Names, StayInsideTheDirectoryAndStayText)
{
  const std::string text = bar + "subsection Method ../up\n set Type = fem\nend\n"
                                 "subsection Method ..\\up\n set Type = fem\nend\n"
                                 "subsection Method =1+1, \"a\" & <b>_$\n set Type = fem\nend\n"
                                 "subsection Line ../../l\n set From = 0, 0\n set To = 2, 1\nend\n";
  const Solved solved = solve(text);
  EXPECT_EQ(solved.results["runs"][2]["method"], "=1+1, \"a\" & <b>_$");
  EXPECT_NE(solved.results["runs"][0]["field_file"], solved.results["runs"][1]["field_file"]);
  const Files files = snapshot(solved.directory);
  EXPECT_EQ(files.size(), solved.results["files"].size());
  for (const std::string name : solved.results["files"])
  {
    ASSERT_TRUE(files.contains(name)) << name;
    EXPECT_TRUE(!name.ends_with(".svg") || pugi::xml_document().load_string(files.at(name).c_str())) << name;
  }
  EXPECT_THAT(files.at("plot-time.csv"), HasSubstr("\n\"'=1+1, \"\"a\"\" & <b>_$\","));
  EXPECT_THAT(files.at("convergence.tex"), HasSubstr(R"(\& \textless{}b\textgreater{}\_\$ & 0 &)"));
}

RC_GTEST_PROP(Names, OfAnyBytesAreSafeInPathsXmlAndJson, (const std::string &bytes))
{
  const std::string name = internal::safe_file_name(bytes);
  RC_ASSERT(fs::path(name).filename().string() == name);
  RC_ASSERT(!name.starts_with('.'));

  pugi::xml_document document;
  RC_ASSERT(bool(document.load_string(("<a b=\"" + internal::escape_xml(bytes) + "\"/>").c_str())));
  const std::string text = internal::printable(bytes);
  RC_ASSERT(document.child("a").attribute("b").value() == text);
  RC_ASSERT(nlohmann::json::parse(nlohmann::json(text).dump()).get<std::string>() == text);
}
} // namespace
} // namespace dmlpg::test
