#include "server/import/mesh/style.h"
#include "server/levels/lod_chain.h"
#include "tests/server/import/sketch_map.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

/// The height of the tallest pane of glass.
double tallest_pane(const Mesh& mesh) {
  double tallest = 0;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    if (mesh.corner(t, 0).paint.material == Material::kGlass)
      tallest = std::max(tallest, mesh.subset({&t, 1}).bounds().size().z);
  }
  return tallest;
}

CityPlan plan_with(Json tags) {
  tags["height"] = "16";
  return SketchMap().area("a", {{0, 0}, {40, 20}}, tags).read();
}

TEST(Looks, TheKindOfBuildingChoosesItsWindows) {
  const auto pane_of = [](const Json& tags) {
    const Town town(plan_with(tags), Detail::kFacades);
    return tallest_pane(town.mesh(town.id_of("a")));
  };
  EXPECT_LT(pane_of({{"building", "apartments"}}), 2);
  EXPECT_GT(pane_of({{"building", "cathedral"}, {"roof:shape", "flat"}}), 5);
  EXPECT_GT(pane_of({{"building", "yes"}, {"amenity", "place_of_worship"}}), 5);
  EXPECT_GT(pane_of({{"building", "train_station"}}), 5);
  EXPECT_EQ(pane_of({{"building", "garages"}}), 0);
}

TEST(Looks, ItsMaterialAndItsColourChooseItsWalls) {
  const auto style_of = [](const Json& tags) { return Style::of(plan_with(tags).buildings.at(0)); };
  const Style brick = style_of({{"building", "factory"}, {"building:material", "Brick"}});
  EXPECT_EQ(brick.use, Use::kWorks);
  EXPECT_GT(brick.wall.red, 1.4 * brick.wall.green);
  EXPECT_FALSE(brick.has_shutters);
  EXPECT_TRUE(style_of({{"building", "yes"}, {"building:material", "glass"}}).is_glazed);
  EXPECT_TRUE(style_of({{"building", "yes"}, {"building:colour", "#46749c"}}).is_glazed);
  EXPECT_EQ(style_of({{"building", "church"}, {"building:colour", "#ffffff"}}).wall,
            Paint::hex(0xffffff));
}

TEST(Looks, ASurveyGetsFacadesOnlyIfAskedAndKeepsItsOccluders) {
  const std::string survey = source_path("tests/fixtures/sources/survey.city.json");
  const Town bare(read_one(survey), Detail::kFacades);
  const Town dressed(read_one(survey, {.invents_model_facades = true}), Detail::kFacades);
  const ObjectId id = bare.id_of("survey0");
  EXPECT_EQ(tallest_pane(bare.mesh(id)), 0);
  EXPECT_GT(tallest_pane(dressed.mesh(id)), 1);
  EXPECT_EQ(dressed.mesh(id, Level::kCoarse).triangle_count(), bare.mesh(id).triangle_count());
  EXPECT_EQ(dressed.scene()[id].occluders.size(), 1);
  for (const Vertex& vertex : dressed.mesh(id).vertices) {
    EXPECT_TRUE(std::ranges::any_of(dressed.scene()[id].envelope, [&](const Prism& prism) {
      return bounds_of(prism.footprint[0]).grown(0.001).contains(to_metres(vertex.position));
    }));
  }
}

TEST(Looks, StreetsHaveWhatTheMapHasInPiecesThatComeOnlyFromNear) {
  SketchMap map;
  map.house("a", {10, 10})
      .line("road", {{5, 50}, {50, 50}, {95, 50}}, {{"highway", "primary"}})
      .line("tram", {{5, 80}, {95, 80}}, {{"railway", "tram"}, {"gauge", "1000"}})
      .add("zebra", "Point", {50, 50}, {{"highway", "crossing"}, {"crossing", "zebra"}})
      .add("lamp", "Point", {20, 58}, {{"highway", "street_lamp"}, {"height", "8"}});
  const CityPlan plan = map.read([](const Vec2& p) { return 0.05 * p.x; });
  const Town town(plan, Detail::kFacades);
  const auto bounds = [&](const char* name) { return town.scene()[town.id_of(name)].bounds; };
  EXPECT_NEAR(bounds("lamps/0/0").max.z, 9, 0.01);
  EXPECT_NEAR(bounds("crossings/0/0").size().x, 3, 0.01);
  EXPECT_NEAR(bounds("crossings/0/0").size().y, 9.5, 0.01);
  EXPECT_NEAR(bounds("lines/0/0").min.y, 44.8, 0.1) << "the southern kerb";
  EXPECT_NEAR(bounds("lines/0/0").max.y, 80.55, 0.01) << "the northern rail";
  const ObjectId lines = town.id_of("lines/0/0");
  for (const Vertex& vertex : town.mesh(lines).vertices)
    EXPECT_NEAR(to_metres(vertex.position.z), 0.05 * to_metres(vertex.position.x) + 0.065, 0.07);
  EXPECT_GE(std::ranges::count(plan.stripes, Stripe::Kind::kLane, &Stripe::kind), 8);

  const auto pieces =
      refinements_of(town.scene()[lines], town.mesh(lines, Level::kCoarse), town.mesh(lines));
  EXPECT_EQ(town.mesh(lines, Level::kCoarse).triangle_count(), 1);
  ASSERT_EQ(pieces.size(), 1);
  EXPECT_LT(pieces[0].piece.deviation.shape_m, 0.25);
  const Town plain(plan);
  EXPECT_FALSE(plain.names(plain.scene().all_ids()).contains("lines/0/0"));
}

TEST(Looks, ABridgeOverARiverIsAllButLevelWhateverTowpathItCrosses) {
  SketchMap map;
  map.house("a", {0, 40})
      .area("river", {{40, -200}, {160, 200}}, {{"natural", "water"}})
      .line("west", {{-60, 0}, {20, 0}}, {{"highway", "primary"}})
      .line("bridge", {{20, 0}, {180, 0}}, {{"highway", "primary"}, {"bridge", "yes"}})
      .line("east", {{180, 0}, {260, 0}}, {{"highway", "primary"}})
      .line("towpath", {{35, -50}, {35, 50}}, {{"highway", "footway"}});
  double highest = 0;
  for (const Bridge& bridge : map.read().bridges) {
    for (const Bridge::Station& station : bridge.stations)
      highest = std::max(highest, station.centre.z);
  }
  EXPECT_NEAR(highest, 1.1, 0.1);
}

}  // namespace
}  // namespace sightline
