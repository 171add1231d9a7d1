#include "server/edit/editor.h"
#include "server/edit/redis.h"
#include "server/import/generate/hills.h"
#include "server/import/mesh/mesh_builder.h"
#include "server/verify/sightings.h"
#include "tests/server/edit/rig.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"
#include "tests/support/witnesses.h"

namespace sightline {
namespace {

TEST(Edit, WhatIsInMemoryIsWhatTheFileGivesBack) {
  EditedCity city(wall_and_house(), Detail::kFacades);
  const Box was = city["house"].bounds;
  city.apply(moving("house", {10.25, -3, 0}));
  city.apply(adding(block("tower", {{-9, 50}, {1, 60}}, 70)));
  EXPECT_EQ(city.apply(removing("wall")).revision(), 3);
  EXPECT_NEAR(city["house"].bounds.min.x, was.min.x + 10.25, 1e-9);
  EXPECT_EQ(city["house"].occluders.size() + city["tower"].occluders.size(), 2);

  CityFile again(city.path);
  const Scene scene = again.load_scene();
  ASSERT_EQ(scene.all_ids(), city.scene().all_ids());
  EXPECT_EQ(again.load_history(), city.snapshot->history());
  for (const ObjectId id : scene.all_ids()) {
    EXPECT_NE(again.name(id), "wall");
    EXPECT_EQ(scene[id].bounds, city.scene()[id].bounds);
    EXPECT_EQ(scene[id].bounds, again.mesh(id).bounds());
    ASSERT_EQ(scene[id].occluders.size(), city.scene()[id].occluders.size());
    if (scene[id].occluders.empty()) continue;
    EXPECT_EQ(scene[id].occluders[0].footprint, city.scene()[id].occluders[0].footprint);
  }
}

TEST(Edit, ARefusalNamesItsCauseAndChangesNothing) {
  EditedCity city(wall_and_house());
  const std::string before = read_file(city.path);
  EXPECT_ERROR(city.apply(removing("'; DROP TABLE objects; --")), "no object named");
  EXPECT_ERROR(city.apply(removing("ground/-200/-300")), "part of the ground");
  EXPECT_ERROR(city.apply(moving("house", {0, 0, -1})), "below the city's lowest ground");
  EXPECT_ERROR(city.apply(moving("house", {5e5, 0, 0})), "km from the city");
  EXPECT_ERROR(city.apply(moving("house", {std::nan(""), 0, 0})), "finite");
  EXPECT_ERROR(city.apply(adding(block("shed", {{0, 0}, {1, 1}}, 3))), "already an object named");
  EXPECT_ERROR(city.apply({}), "no known kind");
  wire::Edit lying = adding(block("hut", {{0, 0}, {4, 4}}, 3));
  lying.mutable_add()->mutable_objects(0)->mutable_occluders(0)->set_top_mm(90'000);
  EXPECT_ERROR(city.apply(lying), "does not fit its mesh");
  EXPECT_TRUE(read_file(city.path) == before);
  EXPECT_ERROR(CityEditor{city.path}, "another server is editing it");
  EXPECT_EQ(city.apply(removing("shed")).revision(), 1);
}

TEST(Edit, AServerThatLoadedTheCityTooEarlyRefusesToStart) {
  EditedCity city(wall_and_house());
  const auto early = city.snapshot;
  city.apply(removing("shed"));
  std::filesystem::copy_file(city.path, city.folder / "copy.city");
  FileWatch watch(city.folder / "copy.city");
  EXPECT_ERROR(Editor(city.folder / "copy.city", watch, early, {}), "while this one started");
}

TEST(Edit, OneThatAReaderHoldsUpIsRefusedAndCanBeRepeated) {
  EditedCity city(wall_and_house());
  {
    const sqlite::Transaction reading = city.file.hold();
    city.file.load_history();
    EXPECT_ERROR(city.apply(removing("shed")), "another program has it locked");
  }
  EXPECT_EQ(city.apply(removing("shed")).revision(), 1);
}

TEST(Edit, WhatLeavesTheGroundHidesNothing) {
  EditedCity city(wall_and_house());
  EXPECT_EQ(city.apply(moving("wall", {0, 0, 5})).no_longer_occluding(), 1);
  EXPECT_THAT(city["wall"].occluders, IsEmpty());
}

TEST(Edit, ToRemoveARoofUnsealsTheWallsBeneathIt) {
  const Town source(plan_of({block("a", {{0, 0}, {20, 20}}, 10)}));
  const Mesh box = source.mesh(source.id_of("a"));
  for (const auto& [removed, kept] : {std::pair{"roof", "walls"}, {"walls", "roof"}}) {
    CityPlan plan;
    for (const bool is_roof : {false, true}) {
      MeshBuilder part;
      for (std::size_t t = 0; t < box.triangle_count(); ++t) {
        const auto at = [&](int i) { return to_metres(box.corner(t, i).position); };
        if ((at(0).z + at(1).z + at(2).z == 30) == is_roof)
          part.face({at(0), at(1), at(2)}, Paint::hex(0, Material::kSheet));
      }
      plan.add_model({is_roof ? "roof" : "walls", ObjectKind::kBuilding, std::move(part).finish()});
    }
    settle(plan);
    EditedCity city(plan);
    ASSERT_EQ(city["roof"].occluders.size() + city["walls"].occluders.size(), 1);
    city.apply(removing(removed));
    EXPECT_THAT(city[kept].occluders, IsEmpty());
  }
}

TEST(Edit, ToursGoRoundWhatNowBlocksAStreet) {
  EditedCity city(small_city());
  const Vec2 spot = city.snapshot->tours().walk(1, 500).at(2);
  city.apply(adding(block("kiosk", {spot - 2.0, spot + 2.0}, 4)));
  const Path tour = city.snapshot->tours().walk(1, 5000);
  for (std::size_t i = 1; i < tour.size(); ++i)
    ASSERT_TRUE(city.scene().is_walkable(tour[i - 1], tour[i], 0.5));
}

wire::Edit any_edit(EditedCity& city, Random& random) {
  const Vec2 place{random.between(-200, 200), random.between(-200, 200)};
  ObjectId id{};
  do {
    id = random.pick(city.scene().all_ids());
  } while (city.scene()[id].kind != ObjectKind::kBuilding);
  if (random.chance(0.3)) return removing(city.file.name(id));
  if (random.chance(0.5))
    return moving(city.file.name(id), {place / 8.0, random.chance(0.3) ? 4 : 0});
  return adding(
      block(fmt::format("new/{}", random.next()), {place, place + 12.0}, random.between(3, 40)));
}

// Sets are kept or computed again just as the server would, and then judged by rays.
TEST(Edit, KeptSetsMissNothingAndMostAreKept) {
  Witnesses witnesses;
  for (const bool is_hilly : {false, true}) {
    CityPlan plan = small_city("old-town", 0.5);
    if (is_hilly) put_on_hills(plan, 30, 1);
    EditedCity city(plan);
    const Ground ground = city.file.info().ground();
    Random random(1);
    std::vector<std::pair<Viewcell, IdSet>> cache;
    for (int i = 0; i < 12; ++i) {
      const Viewcell cell =
          ViewcellGrid(10, ground).cell_at(city.snapshot->tours().walk(i, 1).front());
      cache.emplace_back(cell, city.snapshot->engines().pvs(cell));
    }
    std::size_t kept = 0;
    for (int round = 1; round <= 30; ++round) {
      city.apply(any_edit(city, random));
      for (auto& [cell, pvs] : cache) {
        const bool holds =
            city.snapshot->engines().still_holds(cell, pvs, city.snapshot->changes_over(1).value());
        kept += holds ? 1 : 0;
        if (!holds) pvs = city.snapshot->engines().pvs(cell);
        const Neighbourhood near{cell.centre(), 1.5, 0.1};
        EXPECT_EQ(city.snapshot->engines().epsilon_pvs(near),
                  Visibility(city.scene()).epsilon_pvs(near));
      }
      if (round % 10 != 0) continue;
      const RayCaster caster = city.ray_caster();
      for (const auto& [cell, pvs] : cache) {
        EXPECT_THAT(witnesses.missed(look_around(caster, cell, pvs, 20'000, round), pvs),
                    IsEmpty());
      }
    }
    EXPECT_GT(kept, 30 * cache.size() / 2);
  }
}

TEST(RedisUrl, IsReadInFullAndNeverQuoted) {
  const RedisUrl url = RedisUrl::parse("redis://me:p%40ss@example.org:7000/3");
  EXPECT_EQ(std::tuple(url.user, url.password, url.address.to_string(), url.database),
            std::tuple("me", "p@ss", "example.org:7000", 3U));
  EXPECT_EQ(RedisUrl::parse("redis://localhost").address.port, 6379);
  for (const char* text :
       {"http://:secret@a", "redis://:secret@a:b", "redis://:secret@a/b", "redis://:secret%@a"}) {
    EXPECT_THAT(error_of([&] { RedisUrl::parse(text); }),
                testing::AllOf(HasSubstr("--redis"), Not(HasSubstr("secret"))));
  }
}

}  // namespace
}  // namespace sightline
