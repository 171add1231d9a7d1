// The guarantee at a tolerance, through the real server and viewer.
#include <cstring>

#include "server/import/generate/hills.h"
#include "tests/e2e/depth_images.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

constexpr glm::ivec2 kSize{480, 270};
/// The same angle as 6 × kPixelRadians, in a picture of that size.
constexpr const char* kPixels = "2.25";

/// How far the surface at each pixel is.
class Surfaces {
 public:
  explicit Surfaces(const std::string& pfm) : depths_(std::size_t{kSize.x} * kSize.y) {
    const std::size_t bytes = depths_.size() * sizeof(float);
    std::memcpy(depths_.data(), pfm.data() + pfm.size() - bytes, bytes);
  }

  /// Ahead; infinite for the sky.
  double metres_at(int x, int y) const { return 0.1 / depths_[y * kSize.x + x]; }

 private:
  std::vector<float> depths_;
};

/// The share of the pixels of `a` that no move by `radians` explains: their depth is not among
/// those that `b` has that near on the screen, give or take as much in distance.
double share_beyond(const Surfaces& a, const Surfaces& b, double radians) {
  // A pixel takes in the least angle at the side of the picture, where it is half of this.
  const double pixel_radians = 2 * 0.57735 / kSize.y;
  const int reach = static_cast<int>(std::ceil(2 * radians / pixel_radians));
  int wrong = 0;
  for (int y = reach; y < kSize.y - reach; ++y) {
    for (int x = reach; x < kSize.x - reach; ++x) {
      const double own = a.metres_at(x, y);
      if (own == b.metres_at(x, y)) continue;
      double least = kInfinity;
      double most = 0;
      for (int j = y - reach; j <= y + reach; ++j) {
        for (int i = x - reach; i <= x + reach; ++i) {
          least = std::min(least, b.metres_at(i, j));
          most = std::max(most, b.metres_at(i, j));
        }
      }
      wrong += own < least * (1 - 2 * radians) || own > most * (1 + 2 * radians) ? 1 : 0;
    }
  }
  return static_cast<double>(wrong) / (kSize.x * kSize.y);
}

struct Journey {
  const char* name;
  bool is_hilly;
  Command flags;
};

void PrintTo(const Journey& journey, std::ostream* out) {  // NOLINT(readability-identifier-naming)
  *out << journey.name;
}

class Levels : public testing::TestWithParam<Journey> {};

/// The tolerance is high, so that a small town has every kind of level.
TEST_P(Levels, GiveTheWholeCitysDepthAtTheSameLevelsAndFullDetailWithinTheTolerance) {
  const TempFolder folder;
  CityPlan plan = small_city(GetParam().is_hilly ? "suburb" : "old-town", 1.5);
  if (GetParam().is_hilly) put_on_hills(plan, 110, 3);
  const std::string scene = write_city(plan, folder / "town.city");
  const Command tour =
      GetParam().flags + Command{"--seed", "4", "--cell-size", "25", "--frames", "10"};
  const Command levels = tour + Command{"--detail", "auto", "--pixels", kPixels};

  const Film culled = record_tour(scene, {}, levels);
  const Film whole = record_tour(scene, {"--culling", "none"}, levels);
  EXPECT_THAT(differing_frames(culled, whole), IsEmpty());
  EXPECT_THAT(differing_frames(record_tour(scene, {}, levels + Command{"--no-instant"}), whole),
              IsEmpty());

  const Film full = record_tour(scene, {}, tour);
  EXPECT_THAT(differing_frames(culled, full), Not(IsEmpty()));
  EXPECT_LT(2 * culled.summary["bytes_received"].get<double>(), full.summary["bytes_received"]);
  for (std::size_t i = 0; i < full.depths.size(); ++i) {
    // What is left is thinner than the tolerance, and so may be there or not: a gap or a twig.
    constexpr double kSlivers = 0.002;
    const Surfaces coarse(culled.depths[i]);
    const Surfaces fine(full.depths[i]);
    EXPECT_LT(share_beyond(coarse, fine, 6 * kPixelRadians), kSlivers) << "frame " << i + 1;
    EXPECT_LT(share_beyond(fine, coarse, 6 * kPixelRadians), kSlivers) << "frame " << i + 1;
  }
  // The same measure does see a picture that is from a little way off.
  EXPECT_GT(share_beyond(Surfaces(full.depths[0]), Surfaces(full.depths[1]), 6 * kPixelRadians),
            0.02);
}

INSTANTIATE_TEST_SUITE_P(
    Journeys, Levels,
    testing::Values(
        Journey{"on foot", false, {"--speed", "30", "--step", "4"}},
        Journey{"in flight", false, {"--fly", "--altitude", "45", "--speed", "90", "--step", "3"}},
        Journey{"on hills", true, {"--speed", "30", "--step", "4"}},
        Journey{
            "over hills", true, {"--fly", "--altitude", "30", "--speed", "90", "--step", "3"}}));

TEST(LevelsAcrossAnEdit, GiveTheWholeCitysDepthAndTheEditShowsFromAfar) {
  const TempFolder folder;
  CityPlan plan = small_city("old-town", 1);
  plan.buildings.push_back(block("tower", {{380, -20}, {420, 20}}, 150));
  const std::string scene = write_city(plan, folder / "town.city");
  const Command view{"--eye",   "-400,0,60",  "--look",      "0,0",        "--fly", "--frames",
                     "1",       "--step",     "1",           "--pixels",   kPixels, "--size",
                     "480x270", "--headless", "--depth-dir", folder.path()};
  const auto depth_from = [&](const ServerProcess& server) {
    run(Command{"sightline-client", server.address()} + view).require_success();
    return read_file(folder / "000001.pfm");
  };
  const std::string token = folder.write("token", "a secret of some length");
  ServerProcess server(scene, {"--admin-token-file", token});
  const std::string before = depth_from(server);  // So that its sets are in the cache.
  run({"sightline", "edit", server.address(), "--token-file", token, "remove", "tower"})
      .require_success();
  const std::string after = depth_from(server);
  server.stop().require_success();

  EXPECT_LT(Surfaces(before).metres_at(kSize.x / 2, kSize.y / 2 + 15), 800);
  EXPECT_EQ(Surfaces(after).metres_at(kSize.x / 2, kSize.y / 2 + 15), kInfinity);
  EXPECT_TRUE(after == depth_from(ServerProcess(scene, {"--culling", "none"})));
}

TEST(PixelsFlag, GoesOnlyWithAutomaticDetail) {
  for (const Command& flags :
       {Command{"--pixels", "2", "--detail", "full"}, Command{"--pixels", "0"}}) {
    const Outcome outcome = run(Command{"sightline-client", "127.0.0.1:1", "--headless"} + flags);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("--pixels"));
  }
}

}  // namespace
}  // namespace sightline
