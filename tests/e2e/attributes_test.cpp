// What of a source its visitors can read.
#include <nlohmann/json.hpp>

#include "tests/support/expect.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

class SourceAttributes : public testing::Test {
 protected:
  Outcome import(const Command& flags, const std::string& source = "village.osm") const {
    return run(Command{"sightline", "import", source_path("tests/fixtures/" + source), "-o",
                       scene} +
               flags)
        .require_success();
  }

  std::set<std::string> names() const {
    std::set<std::string> all;
    for (const auto& line : run({"sightline", "info", scene, "--objects", "--json"}).json_lines()) {
      const nlohmann::json attributes = line.value("attributes", nlohmann::json::object());
      for (const auto& item : attributes.items()) all.insert(item.key());
    }
    return all;
  }

  TempFolder folder;
  std::string scene = folder / "town.city";
};

TEST_F(SourceAttributes, AllAreKeptAndTheReportNamesThem) {
  EXPECT_THAT(
      import({}).out,
      HasSubstr("<b>note, addr:housenumber, addr:street, building, height, name, start_date\n"));
  EXPECT_EQ(names().size(), 7);
  EXPECT_THAT(read_file(scene), HasSubstr("Große Straße 7"));
}

TEST_F(SourceAttributes, WhatIsLeftOutIsNowhereInTheFileAndStillShapesTheCity) {
  import({});
  const nlohmann::json whole = run({"sightline", "info", scene, "--json"}).json();

  const Outcome outcome =
      import({"--drop-attributes", "ADDR:*, name", "--drop-attributes", "ownr"});
  EXPECT_THAT(outcome.out, Not(HasSubstr("addr:")));
  EXPECT_THAT(outcome.err, HasSubstr("'ownr' matches no attribute"));
  EXPECT_THAT(outcome.err, Not(HasSubstr("ADDR")));
  EXPECT_THAT(names(), ElementsAre("<b>note", "building", "height", "start_date"));
  for (const char* words : {"Hôtel de Ville", "Café Zürich", "Große Straße 7"})
    EXPECT_THAT(read_file(scene), Not(HasSubstr(words)));

  import({"--attributes", "name,start_*"});
  EXPECT_THAT(names(), ElementsAre("name", "start_date"));
  import({"--attributes", "none"});
  EXPECT_THAT(names(), IsEmpty());
  EXPECT_EQ(run({"sightline", "info", scene, "--json"}).json(), whole);
}

TEST_F(SourceAttributes, TheChoiceHoldsForEveryKindOfSource) {
  for (const char* source :
       {"seeds/b3dm/batched.b3dm", "maps/overture.geojson", "maps/bridge.osm"}) {
    import({}, source);
    const std::set<std::string> all = names();
    ASSERT_THAT(all, Not(IsEmpty())) << source;
    import({"--drop-attributes", *all.begin()}, source);
    EXPECT_EQ(names(), std::set(std::next(all.begin()), all.end())) << source;
  }
}

}  // namespace
}  // namespace sightline
