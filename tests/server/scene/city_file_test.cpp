#include "server/scene/city_file.h"
#include "server/model/landmark.h"
#include "server/scene/damage.h"

#include "server/scene/map_rows.h"
#include "tests/support/expect.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class CityFileTest : public testing::Test {
 protected:
  void change(const std::string& sql) const {
    sqlite::Database(path, sqlite::Database::Access::kWrite, path).execute(sql);
  }

  TempFolder folder;
  CityPlan plan = small_city("old-town", 0.03);
  std::string path = write_city(plan, folder / "town.city");
};

TEST_F(CityFileTest, GivesBackWhatWasWritten) {
  const Town town(plan, Detail::kFacades);
  CityFile file(path);
  const Scene scene = file.load_scene();
  ASSERT_EQ(scene.objects().size(), town.scene().objects().size());
  for (const ObjectId id : scene.all_ids()) {
    const ObjectRecord& record = town.record(id);
    EXPECT_EQ(file.name(id), record.name);
    EXPECT_EQ(file.encoded_mesh(id), record.encoded_mesh);
    EXPECT_EQ(scene[id].bounds, file.mesh(id).bounds());
    ASSERT_EQ(scene[id].occluders.size(), record.object.occluders.size());
    if (scene[id].occluders.empty()) continue;
    EXPECT_EQ(scene[id].occluders[0].footprint, record.object.occluders[0].footprint);
    EXPECT_EQ(scene[id].occluders[0].top, record.object.occluders[0].top);
  }
  EXPECT_EQ(file.load_streets(), plan.streets);
}

TEST_F(CityFileTest, SaysWhatIsWrongWithAFile) {
  const std::string bytes = read_file(path);
  EXPECT_ERROR(CityFile(folder / "absent.city"), "cannot read");
  EXPECT_ERROR(CityFile(folder.write("empty.city", "")), "is empty");
  EXPECT_ERROR(CityFile(folder.write("text.city", "hello")), "is not a .city file");
  for (const std::size_t size : {std::size_t{50}, bytes.size() / 2, bytes.size() - 1}) {
    EXPECT_ERROR(CityFile(folder.write("short.city", bytes.substr(0, size))), "is truncated");
  }
  change("PRAGMA user_version = 99");
  EXPECT_ERROR(CityFile{path}, "upgrade Sightline");
  change("PRAGMA application_id = 7");
  EXPECT_ERROR(CityFile{path}, "is not a .city file");
}

TEST_F(CityFileTest, NoticesDamagedContent) {
  change("UPDATE meshes SET mesh = x'00' WHERE object = 0");
  EXPECT_ERROR(CityFile(path).mesh(ObjectId{0}), "damaged");
  change("DELETE FROM objects WHERE id = 3");
  EXPECT_ERROR(CityFile(path).load_scene(), "object 3 is missing");
}

TEST_F(CityFileTest, IgnoresWhatIsAddedUnlessItIsNeeded) {
  change("CREATE TABLE later (x); INSERT INTO meshes VALUES (0, 7, x'00')");
  EXPECT_GT(CityFile(path).mesh(ObjectId{0}).triangle_count(), 0);
  change("INSERT INTO needs VALUES ('holograms')");
  EXPECT_ERROR(CityFile{path}, "needs 'holograms'");
}

TEST_F(CityFileTest, AFailedBuildLeavesTheOldFile) {
  const std::string before = read_file(path);
  EXPECT_ERROR(write_city(CityPlan{}, path), "nothing to build");
  EXPECT_EQ(read_file(path), before);
  EXPECT_EQ(folder.file_count(), 1);
}

TEST(CityFormat, EveryReleasedVersionOpensWhole) {
  for (std::uint32_t version = 1; version <= kCityFormatVersion; ++version) {
    CityFile file(source_path(fmt::format("tests/fixtures/version-{}.city", version)));
    const Scene scene = file.load_scene();
    std::size_t occluders = 0;
    for (const ObjectId id : scene.all_ids()) {
      EXPECT_EQ(file.mesh(id).triangle_count(), scene[id].triangles);
      EXPECT_EQ(file.mesh(id).bounds(), scene[id].bounds);
      EXPECT_THAT(file.name(id), Not(IsEmpty()));
      occluders += scene[id].occluders.size();
      if (!scene[id].coarse) continue;
      EXPECT_EQ(file.mesh(id, Level::kCoarse).triangle_count(), scene[id].coarse->triangles);
    }
    EXPECT_GT(occluders, 0);
    EXPECT_EQ(file.info().terrain != nullptr, version >= 2);
    EXPECT_THAT(file.load_streets(), Not(IsEmpty()));
    EXPECT_EQ(scene.wall_count() > 0, version >= 3);
    EXPECT_EQ(!scene.groups().empty(), version >= 4);
    EXPECT_EQ(scene.has_skins(), version >= 5);
    EXPECT_EQ(read_landmarks(file.database(), 0, 9).size(), version >= 5 ? 1 : 0);
    EXPECT_EQ(check_file(file, [](const std::string&, std::optional<ObjectId>) {}).faults, 0);
    EXPECT_EQ(std::ranges::any_of(scene.all_ids(),
                                  [&](ObjectId id) { return !file.attributes(id).empty(); }),
              version >= 3);
  }
}

}  // namespace
}  // namespace sightline
