// Eyes in passages, and on and under bridges, in real cities. It skips where their data is absent.
#include "server/scene/city_file.h"
#include "server/verify/sightings.h"
#include "server/visibility/engine.h"
#include "tests/e2e/depth_images.h"

namespace sightline {
namespace {

/// Along the streets, by what is over or under each.
std::map<std::string, Path> covered_eyes(const CityFile& file, const Scene& scene,
                                         const RayCaster& caster) {
  constexpr double kLowestDeckM = 0.3;
  std::map<std::string, Path> eyes;
  for (const Path& street : file.load_streets()) {
    for (std::size_t i = 1; i < street.size(); ++i) {
      for (const double share : {0.2, 0.5, 0.8}) {
        const Vec3 eye = glm::mix(street[i - 1], street[i], share) + Vec3{0, 0, 1.7};
        const auto roof = caster.cast(eye, {0, 0, 1});
        if (eye.z > 1.7 + kLowestDeckM) eyes["on a bridge"].push_back(eye);
        if (!roof || roof->is_from_inside || roof->distance > 5) continue;
        const Object& cover = scene[roof->object];
        if (cover.kind == ObjectKind::kGround) eyes["under a bridge"].push_back(eye);
        if (cover.kind == ObjectKind::kBuilding && cover.has_solid())
          eyes["in a passage"].push_back(eye);
      }
    }
  }
  return eyes;
}

/// Returns where the eye was too.
std::pair<Vec3, std::string> depth_from(const ServerProcess& server, const Vec3& eye) {
  const TempFolder folder;
  const std::vector<double> rest =
      run({"sightline-client", server.address(), "--headless", "--json", "--eye",
           fmt::format("{},{},{}", eye.x, eye.y, eye.z), "--size", "480x270", "--quality", "low",
           "--detail", "full", "--frames", "1", "--depth-dir", folder.path()})
          .json()["eye"];
  return {{rest[0], rest[1], rest[2]}, read_file(folder / "000001.pfm")};
}

/// An eye settles on a deck only if that has come in time. Once it has, it starts from there.
bool have_one_depth(const ServerProcess& a, const ServerProcess& b, Vec3 eye) {
  for (int attempt = 0; attempt < 3; ++attempt) {
    const auto [first_eye, first] = depth_from(a, eye);
    const auto [second_eye, second] = depth_from(b, first_eye);
    if (first_eye == second_eye) return first == second;
    eye = second_eye;
  }
  return false;
}

void expect_nothing_missed_in(const std::string& extract, std::size_t kinds) {
  const TempFolder folder;
  const std::string path = folder / "a.city";
  run({"sightline", "import", data_path(extract), "--detail", "plain", "-o", path})
      .require_success();
  CityFile file(path);
  const Scene scene = file.load_scene();
  const RayCaster caster(scene.objects().size(), [&](ObjectId id) { return file.mesh(id); });
  const ServerProcess server(path);
  const ServerProcess whole_city(path, {"--culling", "none"});
  const std::map<std::string, Path> all_eyes = covered_eyes(file, scene, caster);
  ASSERT_GE(all_eyes.size(), kinds);
  for (const auto& [kind, eyes] : all_eyes) {
    constexpr std::size_t kCount = 12;
    for (std::size_t i = 0; i < kCount; ++i) {
      const Vec3& eye = eyes[i * eyes.size() / kCount];
      SCOPED_TRACE(fmt::format("{} at {},{},{}", kind, eye.x, eye.y, eye.z));
      const Box cell{eye - Vec3{1, 1, 0.2}, eye + Vec3{1, 1, 0.2}};
      const Sightings sightings = look_around(caster, cell, {}, 100'000, 1);
      ASSERT_GT(sightings.size(), 1);
      for (const Engine engine : {Engine::kDualRay, Engine::kInstant})
        EXPECT_THAT(missed(sightings, compute_pvs(scene, cell, {engine})), IsEmpty());
      EXPECT_TRUE(i % 4 != 0 || have_one_depth(server, whole_city, eye));
    }
  }
}

TEST(CoveredWays, OfGenevaMissNothing) {
  SKIP_WITHOUT_DATA("geneva.osm.pbf");
  expect_nothing_missed_in("geneva.osm.pbf", 3);
}

TEST(CoveredWays, OfHelsinkiMissNothing) {
  SKIP_WITHOUT_DATA("helsinki.osm.pbf");
  expect_nothing_missed_in("helsinki.osm.pbf", 2);
}

}  // namespace
}  // namespace sightline
