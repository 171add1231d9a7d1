#include "server/import/map/shores.h"
#include "server/routing/tours.h"
#include "tests/server/import/sketch_map.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

/// Houses on a grid, 1 km across, wherever it is dry.
Settlement town_where(const std::function<bool(const Vec2&)>& is_dry) {
  std::vector<Building> houses;
  for (int x = -500; x <= 500; x += 50) {
    for (int y = -500; y <= 500; y += 50) {
      if (is_dry({x, y})) houses.push_back(block("house", Rect{{x, y}, {x, y}}.grown(5), 9));
    }
  }
  return Settlement(plan_of(houses));
}

TEST(Shores, CloseRoundTheWaterHoweverTheyAreCutAndTurned) {
  using IsWet = std::function<bool(const Vec2&)>;
  const std::vector<std::pair<IsWet, std::vector<Ring>>> cases{
      // A lake over one corner, with an island.
      {[](const Vec2& p) {
         return p.x > 25 && p.y > 25 && !Rect{{175, 175}, {275, 275}}.contains(p);
       },
       {{{25, 510}, {25, 25}},
        {{510, 25}, {25, 25}},
        {{175, 175}, {275, 175}, {275, 275}, {175, 275}, {175, 175}}}},
      // A river right through, of which one bank has lost a piece and the other is given twice.
      {[](const Vec2& p) { return std::abs(p.y) < 75; },
       {{{-510, 75}, {-20, 75}},
        {{510, 75}, {20, 75}},
        {{-510, -75}, {0, -75}, {510, -75}},
        {{0, -75}, {510, -75}}}},
      // A town on a spit.
      {[](const Vec2& p) { return std::abs(p.x) > 125 || p.y > 225; },
       {{{-125, -510}, {-125, 225}, {125, 225}, {125, -510}}}}};
  for (const auto& [is_wet, lines] : cases) {
    const Landscape water(
        water_behind(lines, WetSide::kWithoutHouses, town_where(std::not_fn(is_wet))).value(), {});
    for (int x = -490; x < 500; x += 20) {
      for (int y = -490; y < 500; y += 20)
        ASSERT_EQ(water.is_water({x, y}), is_wet({x, y})) << x << " " << y;
    }
  }
}

TEST(Shores, NeverFloodATown) {
  const std::vector<Ring> one_bank{{{-510, 25}, {510, 25}}};
  const Settlement town = town_where([](const Vec2&) { return true; });
  EXPECT_FALSE(water_behind(one_bank, WetSide::kWithoutHouses, town));
  EXPECT_FALSE(water_behind(one_bank, WetSide::kRight, town));
}

TEST(Water, TheSeaLiesToTheRightOfTheCoastAndHasItsIsland) {
  const CityPlan plan = read_one(source_path("tests/fixtures/maps/coast.osm"));
  const Landscape landscape(plan.waters, {});
  const Vec2 house = plan.buildings.at(0).bounds().centre();
  const Vec2 island = plan.buildings.at(1).bounds().centre();
  for (const Vec2& p : {house, house + Vec2{150, 0}, house + Vec2{0, 90}, island, island + 15.0})
    EXPECT_FALSE(landscape.is_water(p));
  for (const Vec2& p : {house - Vec2{0, 30}, island + Vec2{150, 0}, island - Vec2{0, 90}})
    EXPECT_TRUE(landscape.is_water(p));
}

TEST(Water, ALakeThatLacksWaysAndNodesIsClosed) {
  const TempFolder folder;
  const CityPlan plan = read_one(folder.write("a.osm", R"(<osm version='0.6'>
    <node id='1' lat='0' lon='0'/><node id='2' lat='0' lon='0.0001'/><node id='3' lat='0.0001' lon='0'/>
    <node id='4' lat='0.001' lon='-0.002'/><node id='5' lat='0.001' lon='0.002'/>
    <way id='1'><nd ref='1'/><nd ref='2'/><nd ref='3'/><nd ref='1'/><tag k='building' v='yes'/></way>
    <way id='2'><nd ref='98'/><nd ref='4'/><nd ref='5'/><nd ref='99'/></way>
    <relation id='1'><member type='way' ref='2' role='outer'/><member type='way' ref='77' role='outer'/>
    <tag k='type' v='multipolygon'/><tag k='natural' v='water'/></relation></osm>)"));
  const Vec2 house = plan.buildings.at(0).bounds().centre();
  EXPECT_TRUE(Landscape(plan.waters, {}).is_water(house + Vec2{0, 150}));
  EXPECT_FALSE(Landscape(plan.waters, {}).is_water(house + Vec2{0, 90}));
}

TEST(Water, LakesLieLevelAndRiversFallOnlyDownstream) {
  const CityPlan plan =
      SketchMap()
          .house("house", {0, 0})
          .area("lake", {{33, 107}, {241, 293}}, {{"natural", "water"}})
          .area("river", {{-500, -240}, {500, -200}}, {{"natural", "water"}, {"water", "river"}})
          .read([](const Vec2& p) { return 400 + 0.02 * p.x + 0.1 * p.y; });
  const Ground ground = plan.info.ground();
  const auto [lowest, highest] = ground.range_over({{33, 107}, {241, 293}});
  EXPECT_EQ(lowest, highest);
  EXPECT_NEAR(ground.height_at({0, -240}), ground.height_at({0, -200}), 0.05);
  EXPECT_NEAR(ground.height_at({200, -220}) - ground.height_at({-200, -220}), 8, 0.5);
  EXPECT_NEAR(ground.height_at({-300, 300}), 424, 0.01);
}

TEST(Water, ToursKeepOutOfIt) {
  SketchMap map;
  map.house("west", {-40, 0})
      .house("east", {30, 0})
      .area("pond", {{-25, -60}, {25, 60}}, {{"natural", "water"}});
  const CityPlan without_streets = map.read();
  map.line("road", {{-60, 90}, {-60, -20}, {60, -20}}, {{"highway", "residential"}});
  for (const CityPlan& plan : {without_streets, map.read()}) {
    const Town town(plan);
    const Tours tours(town.scene(), plan.streets, 0, {plan.waters, {}});
    for (int seed = 0; seed < 8; ++seed) {
      const Path walk = tours.walk(seed, 500);
      ASSERT_GT(walk.size(), 2);
      for (std::size_t i = 1; i < walk.size(); ++i)
        EXPECT_FALSE((Rect{{-24, -59}, {24, 59}}.contains((walk[i - 1] + walk[i]) / 2.0)));
    }
  }
}

}  // namespace
}  // namespace sightline
