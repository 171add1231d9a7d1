#include <nlohmann/json.hpp>

#include "server/import/read/colour.h"
#include "tests/server/import/import.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

/// About 30 m east to west and 11 m north to south, as JOSM would save it: negative ids, in no
/// order.
std::string house(const std::map<std::string, std::string>& tags) {
  std::string xml =
      "<osm version='0.6'><way id='-9'><nd ref='-1'/><nd ref='-2'/><nd ref='-3'/><nd ref='-4'/><nd "
      "ref='-1'/>";
  for (const auto& [key, value] : tags) xml += fmt::format("<tag k='{}' v='{}'/>", key, value);
  return xml +
         R"(</way><node id='-3' lat='0.0001' lon='0.00027'/><node id='-1' lat='0' lon='0'/><node id='-2' lat='0' lon='0.00027'/>
    <node id='-4' lat='0.0001' lon='0'/><node id='5' action='delete' lat='0' lon='0'><tag k='natural' v='tree'/></node></osm>)";
}

TEST(Osm, GivesEveryWayTheHeightsThatItsMapperMeant) {
  const Town town(read_one(source_path("tests/fixtures/heights.osm")));
  const auto expected =
      nlohmann::json::parse(read_file(source_path("tests/fixtures/heights.json")));
  ASSERT_EQ(expected.size(), 23);
  for (const auto& way : expected.items()) {
    const nlohmann::json& z = way.value()["z"];
    ASSERT_EQ(town.names(town.scene().all_ids()).contains(way.key()), !z.is_null()) << way.key();
    if (z.is_null()) continue;
    const Object& object = town.scene()[town.id_of(way.key())];
    EXPECT_NEAR(object.bounds.min.z, z[0].get<double>(), 0.01) << way.key();
    EXPECT_NEAR(object.bounds.max.z, z[1].get<double>(), 0.01) << way.key();
    EXPECT_EQ(object.occluders.empty(), z[0] > 0) << way.key();
  }
}

TEST(Osm, AssemblesMultipolygonsAndPaintsTheGround) {
  const CityPlan plan = read_one(source_path("tests/fixtures/square.osm"));
  ASSERT_EQ(plan.buildings.size(), 1);
  EXPECT_EQ(plan.buildings[0].name, "relation/1");
  EXPECT_EQ(plan.buildings[0].footprints[0].size(), 2);
  EXPECT_EQ(plan.buildings[0].top, 12);
  EXPECT_EQ(plan.streets.size(), 1);
  EXPECT_EQ(plan.trees.size(), 1);
  std::set<Surface> surfaces;
  for (const GroundPatch& patch : plan.ground) surfaces.insert(patch.surface);
  EXPECT_THAT(surfaces,
              ElementsAre(Surface::kRoad, Surface::kPavement, Surface::kWater, Surface::kGrass));
  EXPECT_THAT(plan.info.attribution, HasSubstr("OpenStreetMap"));
}

TEST(Osm, EachRoofShapeHasItsVolumeAndOnlyTheWallsOcclude) {
  const TempFolder folder;
  const std::map<std::string, double> share_of_box{
      {"gabled", 0.5},      {"skillion", 0.5}, {"hipped", 0.439},  {"half-hipped", 0.496},
      {"pyramidal", 0.333}, {"gambrel", 0.7},  {"mansard", 0.665}, {"round", 0.77},
      {"dome", 0.655},      {"onion", 0.444}};
  for (const auto& [shape, share] : share_of_box) {
    const Town town(read_one(folder.write("a.osm", house({{"building", "yes"},
                                                          {"height", "14"},
                                                          {"roof:height", "4"},
                                                          {"roof:shape", shape}}))));
    const Object& object = town.scene()[town.id_of("way/-9")];
    EXPECT_NEAR(object.bounds.max.z, 14, 0.01) << shape;
    EXPECT_EQ(object.occluders.at(0).top, 10) << shape;
    const RayCaster caster = town.ray_caster();
    Random random(1);
    int inside = 0;
    for (int i = 0; i < 4000; ++i) {
      const Vec2 p =
          Vec2(object.bounds.min) + Vec2(object.bounds.size()) * Vec2{random.unit(), random.unit()};
      inside += caster.is_indoors({p, random.between(10.001, 14)}) ? 1 : 0;
    }
    EXPECT_NEAR(inside / 4000.0, share, 0.035) << shape;
  }
}

TEST(Osm, ReadsColoursAndLeavesCanopiesOpen) {
  const TempFolder folder;
  const CityPlan plan = read_one(folder.write(
      "a.osm",
      house({{"building", "roof"}, {"building:colour", "#C84"}, {"roof:colour", "Dark Grey"}})));
  EXPECT_EQ(plan.buildings.at(0).wall_paint, Paint::hex(0xcc8844));
  EXPECT_EQ(plan.buildings.at(0).roof_paint, Paint::hex(0x535353));
  EXPECT_THAT(plan.trees, IsEmpty());
  const Town town(plan);
  EXPECT_THAT(town.scene()[town.id_of("way/-9")].occluders, IsEmpty());
  EXPECT_FALSE(parse_colour("like the sea"));
}

TEST(Osm, EveryContainerGivesTheSameCity) {
  const TempFolder folder;
  const std::string unsorted =
      folder.write("a.osm", house({{"building", "yes"}, {"name", "Gen\xe8ve"}}));
  const Building expected = read_one(unsorted).buildings.at(0);
  folder.write("a.osm", house({{"building", "yes"}}));
  for (const char* name : {"b.osm.pbf", "b.osm.gz", "b.osm.bz2"}) {
    run({"osmium", "cat", unsorted, "-o", folder / name}).require_success();
    EXPECT_EQ(read_one(folder / name).buildings.at(0).footprints, expected.footprints) << name;
    const std::string bytes = read_file(folder / name);
    EXPECT_ERROR(read_one(folder.write(name, bytes.substr(0, bytes.size() - 20))), "cut short");
  }
}

TEST(Osm, ReadsOverpassOutputWithItsOwnGeometry) {
  const TempFolder folder;
  const std::string xml =
      R"(<osm version="0.6"><note>Data</note><meta osm_base="x"/><relation id="7"><bounds minlat="0"/>
    <member type="way" ref="1" role="outer"><nd lat="0" lon="0"/><nd lat="0" lon="0.001"/><nd lat="0.001" lon="0.001"/></member>
    <member type="way" ref="2" role="outer"><nd lat="0.001" lon="0.001"/><nd lat="0" lon="0"/></member>
    <tag k="type" v="multipolygon"/><tag k="building" v="yes"/></relation></osm>)";
  const std::string json =
      R"({"version": 0.6, "elements": [{"type": "way", "id": 3, "nodes": [1, 2, 3, 1], "tags": {"building": "yes"}},
    {"type": "node", "id": 1, "lat": 0, "lon": 0}, {"type": "node", "id": 2, "lat": 0, "lon": 0.001},
    {"type": "node", "id": 3, "lat": 0.001, "lon": 0.001}, {"type": "way", "id": 3, "nodes": [1, 2, 3, 1]},
    {"type": "way", "id": 4, "nodes": [1, 2, 99, 1], "tags": {"building": "yes"}}]})";
  for (const std::string& text : {xml, json}) {
    const CityPlan plan = read_one(folder.write("export", text));
    ASSERT_EQ(plan.buildings.size(), 1);
    EXPECT_NEAR(signed_area(plan.buildings[0].footprints[0][0]), 111.32 * 110.57 / 2, 1);
    EXPECT_EQ(plan.notes.contains("buildings skipped: cut off by the edge of the extract"),
              text == json);
  }
  EXPECT_ERROR(read_one(folder.write("a.osm", "<!DOCTYPE a [<!ENTITY a 'a'>]><osm/>")), "DOCTYPE");
}

}  // namespace
}  // namespace sightline
