#include "server/levels/upgrade.h"
#include "server/edit/compaction.h"

#include "server/import/generate/hills.h"
#include "server/scene/damage.h"
#include "server/scene/schema.h"
#include "tests/server/edit/rig.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

std::string fixture(int version) {
  return source_path(fmt::format("tests/fixtures/version-{}.city", version));
}

TEST(Upgrade, EveryOlderVersionGainsGroupsAndKeepsAllElse) {
  for (int version = 1; version <= 4; ++version) {
    const TempFolder folder;
    const std::string path = folder.write("old.city", read_file(fixture(version)));
    EXPECT_GT(upgrade_city(path, {path}).value(), 0);
    EXPECT_EQ(format_version(CityFile(path).database()), kCityFormatVersion);
    EXPECT_EQ(upgrade_city(path, {path}), std::nullopt);
    EXPECT_EQ(folder.file_count(), 1);

    CityFile before(fixture(version));
    CityFile after(path);
    const Scene old_scene = before.load_scene();
    const Scene scene = after.load_scene();
    ASSERT_EQ(scene.all_ids(), old_scene.all_ids());
    for (const ObjectId id : scene.all_ids()) {
      ASSERT_EQ(after.name(id), before.name(id));
      ASSERT_EQ(after.encoded_mesh(id), before.encoded_mesh(id));
      ASSERT_EQ(after.attributes(id), before.attributes(id));
      ASSERT_EQ(scene[id].occluders.size(), old_scene[id].occluders.size());
    }
    EXPECT_EQ(after.load_streets(), before.load_streets());
    EXPECT_EQ(after.load_history(), before.load_history());
    EXPECT_LT(scene.roots().size(), scene.all_ids().size());
    check_file(after,
               [](const std::string& fault, std::optional<ObjectId>) { ADD_FAILURE() << fault; });
    EXPECT_TRUE(CityEditor(path).has_groups());
  }
}

TEST(OldFile, IsNotWrittenUntilAnEditAddsTheTablesThatItsReadersThenSee) {
  const Town town(small_city("old-town", 0.02), Detail::kTextured);
  wire::Edit edit;
  const IdSet ids = town.scene().all_ids();
  ObjectRecord house = town.record(*std::ranges::find_if(
      ids, [&](ObjectId id) { return town.scene()[id].has_solid() && town.scene()[id].skin; }));
  house.name = "new";
  house.attributes = R"({"a":"b"})";
  append(*edit.mutable_add(), house, true);
  for (int version = 2; version <= 4; ++version) {
    const TempFolder folder;
    const std::string path = folder.write("old.city", read_file(fixture(version)));
    CityFile reader(path);
    CityEditor editor(path);
    const Snapshot before(reader.load_scene(), reader.info(), {}, {}, reader.load_history());
    EXPECT_EQ(find_texture_level(reader.database(), texture_id(0), 1), std::nullopt);
    ASSERT_EQ(read_file(path), read_file(fixture(version)));

    EditTransaction transaction(editor, before);
    transaction.apply(edit.SerializeAsString());
    std::move(transaction).commit();
    const sqlite::Transaction one_view = reader.hold();
    EXPECT_NE(find_texture_level(reader.database(), texture_id(0), 1), std::nullopt);
    EXPECT_EQ(reader.attributes(editor.named("new").at(0)), house.attributes);
    EXPECT_EQ(format_version(reader.database()), version);
  }
}

TEST(Upgrade, LeavesAloneAFileThatIsDamagedOrBeingEdited) {
  const TempFolder folder;
  const std::string path = folder.write("old.city", read_file(fixture(3)));
  {
    const CityEditor server(path);
    EXPECT_ERROR(upgrade_city(path, {path}), "server is editing it");
    EXPECT_GT(upgrade_city(path, {folder / "new.city"}), 0);
  }
  sqlite::Database(path, sqlite::Database::Access::kWrite, path)
      .execute("UPDATE meshes SET mesh = x'00' WHERE object = 1");
  const std::string damaged = read_file(path);
  EXPECT_ERROR(upgrade_city(path, {path}), "sightline check");
  EXPECT_EQ(read_file(path), damaged);
  EXPECT_EQ(folder.file_count(), 2);
}

TEST(Compaction, DropsWhatWasRemovedAndKeepsTheCity) {
  const CityPlan plan = small_city("old-town", 0.02);
  EditedCity city(plan, Detail::kTextured);
  const Town town(plan, Detail::kTextured);
  const std::string& name = plan.buildings[0].name;
  wire::Edit bringing_back;
  append(*bringing_back.mutable_add(), town.record(town.id_of(name)), true);
  for (std::size_t i = 0; i < 20; ++i) city.apply(removing(plan.buildings[i].name));
  const std::string path = city.folder / "small.city";
  compact_city(city.path, {path});
  EXPECT_LT(std::filesystem::file_size(path),
            0.9 * static_cast<double>(read_file(city.path).size()));

  CityFile file(path);
  const Snapshot snapshot(file.load_scene(), file.info(), {}, {}, file.load_history());
  EXPECT_EQ(snapshot.history(), city.snapshot->history());
  ASSERT_EQ(snapshot.scene().all_ids(), city.scene().all_ids());
  for (const ObjectId id : snapshot.scene().all_ids())
    ASSERT_EQ(file.encoded_mesh(id), city.file.encoded_mesh(id));

  // The same edit gives the same ids in both, though one has lost that house's textures.
  city.apply(bringing_back);
  CityEditor editor(path);
  EditTransaction transaction(editor, snapshot);
  transaction.apply(bringing_back.SerializeAsString());
  const auto next = std::move(transaction).commit();
  EXPECT_EQ(next->scene()[editor.named(name).at(0)].skin->sides.at(0).texture,
            city[name].skin->sides.at(0).texture);
  check_file(file,
             [](const std::string& fault, std::optional<ObjectId>) { ADD_FAILURE() << fault; });
}

TEST(Regrouping, AnEditRebuildsOnePathAndGivesWhatAFreshBuildWould) {
  const CityPlan plan = small_city("old-town", 0.6);
  EditedCity city(plan);
  const std::size_t groups_before = city.scene().groups().size();
  city.apply(removing(plan.buildings[100].name));
  const Change change = city.snapshot->changes_over(1).value();
  const auto is_plain = [&](ObjectId id) { return !city.scene().group(id).is_roofscape(); };
  EXPECT_THAT(std::ranges::count_if(change.added_groups, is_plain),
              testing::AllOf(testing::Ge(2), testing::Le(4)));
  EXPECT_FALSE(std::ranges::all_of(change.added_groups, is_plain));
  EXPECT_EQ(change.removed_groups.size(), change.added_groups.size());
  EXPECT_GT(groups_before, 100);

  const Scene reloaded = city.file.load_scene();
  EXPECT_EQ(reloaded.roots(), city.scene().roots());
  const std::string copy = city.folder.write("copy.city", read_file(city.path));
  sqlite::Database(copy, sqlite::Database::Access::kWrite, copy)
      .execute(
          "DROP TABLE grouping; DROP TABLE group_meshes; DROP TABLE object_groups; PRAGMA "
          "user_version = 3");
  upgrade_city(copy, {copy});
  CityFile fresh(copy);
  const Scene rebuilt = fresh.load_scene();
  for (const ObjectId id : change.added_groups) {
    const auto same = std::ranges::find_if(rebuilt.groups().first_items(), [&](const Group& group) {
      return group.square == reloaded.group(id).square && group.is_roofscape() != is_plain(id);
    });
    ASSERT_NE(same, rebuilt.groups().first_items().end());
    EXPECT_EQ(same->node.bounds, reloaded[id].bounds);
    EXPECT_NEAR(same->node.triangles, reloaded[id].triangles, 0.02 * reloaded[id].triangles);
  }
}

TEST(Regrouping, AGroupKeepsItsMeshOnlyWhileTheEditsTogetherAreSmallerThanItsError) {
  EditedCity city(small_city("old-town", 0.6));
  struct Top {
    Deviation deviation;
    std::string mesh;
  };
  const auto after_adding = [&](double x, double side, double height) {
    city.apply(adding(block(fmt::format("{}", x), {{x, 50}, {x + side, 50 + side}}, height)));
    const ObjectId id = city.snapshot->changes_over(1).value().added_groups.back();
    const Deviation stored = city.file.load_scene().group(id).deviation;
    EXPECT_EQ(stored.paint_m, city.scene().group(id).deviation.paint_m);
    EXPECT_LE(stored.paint_m, stored.shape_m);
    return Top{stored, city.file.encoded_mesh(id)};
  };
  const Top first = after_adding(10, 30, 60);
  ASSERT_EQ(first.deviation.paint_m, 0);
  const double side = std::floor(first.deviation.shape_m) / 1.6;
  for (const int count : {1, 2}) {
    const Top kept = after_adding(100 * count, side, side);
    EXPECT_EQ(kept.mesh, first.mesh);
    EXPECT_NEAR(kept.deviation.paint_m, side * std::sqrt(count), 0.25);
  }
  for (const double x : {300, 320}) {
    if (after_adding(x, side, side).deviation.paint_m == 0) break;
    EXPECT_EQ(x, 300) << "four such houses cover more than the error";
  }
  const Top with_mast = after_adding(350, 0.2, 150);
  EXPECT_EQ(with_mast.deviation.paint_m, 0);
  EXPECT_GT(decode_mesh(with_mast.mesh).bounds().max.z, 140);
}

TEST(Regrouping, IdsDoNotDependOnHowEditsAreBatched) {
  const CityPlan plan = small_city("old-town", 0.2);
  const std::vector edits{
      removing(plan.buildings[3].name), moving(plan.buildings[50].name, {900, 0, 0}),
      removing(plan.buildings[50].name), moving(plan.buildings[4].name, {0, 1, 0})};
  EditedCity one_by_one(plan);
  for (const wire::Edit& edit : edits) one_by_one.apply(edit);
  EditedCity at_once(plan);
  at_once.apply_together(edits);

  const Scene scene = at_once.file.load_scene();
  ASSERT_EQ(scene.groups().size(), one_by_one.scene().groups().size());
  for (std::size_t i = 0; i < scene.groups().size(); ++i) {
    ASSERT_EQ(scene.groups()[i].members, one_by_one.scene().groups()[i].members);
    ASSERT_EQ(at_once.file.find_encoded_mesh(group_id(i), Level::kFull),
              one_by_one.file.find_encoded_mesh(group_id(i), Level::kFull));
  }
}

TEST(Regrouping, AHouseThatIsPutBeyondTheHillsIsNotTakenToBeUnderThem) {
  CityPlan plan = small_city("old-town", 0.1);
  put_on_hills(plan, 200, 1);
  EditedCity city(plan);
  for (const Vec2& corner : corners_of(Rect{{-3000, -3000}, {3000, 3000}})) {
    city.apply(
        adding(block(fmt::format("{} {}", corner.x, corner.y), {corner, corner + 40.0}, 20)));
    const Change change = city.snapshot->changes_over(1).value();
    EXPECT_GE(city.scene()[change.added_groups.at(1)].triangles, 10);
  }
}

TEST(Regrouping, MakesUpForAMemberThatIsDamaged) {
  const CityPlan plan = small_city("old-town", 0.2);
  EditedCity sound(plan);
  EditedCity damaged(plan);
  sqlite::Database(damaged.path, sqlite::Database::Access::kWrite, damaged.path)
      .execute(
          "UPDATE group_meshes SET mesh = x'00'; UPDATE meshes SET mesh = x'00' WHERE level = 1");
  for (EditedCity* city : {&sound, &damaged}) city->apply(removing(plan.buildings[7].name));
  const Change change = sound.snapshot->changes_over(1).value();
  // A roofscape is no heavier for being made of full meshes.
  for (const ObjectId id : change.added_groups)
    EXPECT_GE(damaged.scene()[id].triangles,
              (sound.scene().group(id).is_roofscape() ? 0.9 : 1) * sound.scene()[id].triangles);
}

TEST(GroupRows, ATreeThatDoesNotFitItsObjectsIsDamageThatAnUpgradeMends) {
  for (const char* change :
       {"DELETE FROM object_groups WHERE id = 1", "UPDATE object_groups SET x1_mm = x0_mm",
        "UPDATE object_groups SET members = x'80'", "UPDATE object_groups SET crests = x'05'"}) {
    const TempFolder folder;
    const std::string path = folder.write("town.city", read_file(fixture(4)));
    sqlite::Database(path, sqlite::Database::Access::kWrite, path).execute(change);
    EXPECT_ERROR(CityFile(path).load_scene(), "sightline upgrade");
    EXPECT_GT(upgrade_city(path, {path}), 0);
    EXPECT_FALSE(CityFile(path).load_scene().groups().empty());
  }
}

}  // namespace
}  // namespace sightline
