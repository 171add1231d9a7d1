#include <cstring>

#include "server/import/generate/hills.h"
#include "tests/e2e/depth_images.h"
#include "tests/support/edits.h"
#include "tests/support/raw_socket.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Walkthrough : public testing::Test {
 protected:
  TempFolder folder;
  std::string scene = write_city(small_city("old-town", 0.7), folder / "town.city");
};

TEST_F(Walkthrough, EveryDepthImageEqualsThatOfTheWholeCity) {
  const Command tour{"--frames", "40", "--step", "3", "--speed", "18"};
  const Film whole = record_tour(scene, {"--culling", "none"}, tour);
  const Film culled = record_tour(scene, {}, tour + Command{"--cell-size", "25", "--no-instant"});
  EXPECT_THAT(differing_frames(culled, whole), IsEmpty());
  EXPECT_LT(culled.summary["triangles_mean"].get<double>(),
            whole.summary["triangles_mean"].get<double>() / 2);

  EXPECT_THAT(differing_frames(
                  record_tour(scene, {"--engine", "exact"}, tour + Command{"--no-instant"}), whole),
              IsEmpty());

  const Command squeezed{"--cell-size", "50", "--cache-mb", "9", "--lag-policy", "incomplete"};
  EXPECT_THAT(differing_frames(record_tour(scene, {}, tour + squeezed), whole), IsEmpty());

  // The comparison can fail: streaming by distance leaves holes.
  EXPECT_THAT(differing_frames(record_tour(scene, {"--culling", "radius:60"}, tour), whole),
              Not(IsEmpty()));
}

TEST_F(Walkthrough, DepthImagesAreEqualWithInstantVisibilityEvenWhenItsAnswersAreLate) {
  const Command tour{"--frames", "90", "--step", "0.1", "--speed", "18", "--cell-size", "25"};
  const Film whole = record_tour(scene, {"--culling", "none"}, tour);
  for (const Command& client :
       {Command{"--epsilon", "3"}, Command{"--epsilon", "1.5", "--link", "20mbit,150ms,50ms"},
        Command{"--link", "20mbit,300ms"}}) {
    const Film film = record_tour(scene, {}, tour + client);
    EXPECT_THAT(differing_frames(film, whole), IsEmpty());
    EXPECT_GT(film.summary["instant_fraction"], 0);
  }
  EXPECT_THAT(differing_frames(record_tour(scene, {"--instant-budget-ms", "0"}, tour), whole),
              IsEmpty());
}

TEST_F(Walkthrough, DepthImagesAreEqualOnHillsAndInFlightAtEitherDetail) {
  CityPlan plan = small_city("old-town", 0.7);
  put_on_hills(plan, 90, 1);
  write_city(plan, scene);
  for (const Command& tour :
       {Command{"--frames", "20", "--step", "4"},
        Command{"--frames", "30", "--step", "0.4", "--fly", "--altitude", "25", "--speed", "200"},
        Command{"--frames", "20", "--step", "0.7", "--fly", "--altitude", "25", "--speed", "200",
                "--detail", "coarse"}}) {
    EXPECT_THAT(differing_frames(record_tour(scene, {}, tour),
                                 record_tour(scene, {"--culling", "none"}, tour)),
                IsEmpty());
  }
}

TEST_F(Walkthrough, ATriangleBudgetLowersDetailAndDropsNoObject) {
  const ServerProcess server(scene);
  const auto look = [&](const Command& flags) {
    return run(
        Command{"sightline-client", server.address(), "--headless", "--fly", "--frames", "1",
                "--step", "1", "--size", "72x72", "--no-instant", "--json"} +
        (std::ranges::count(flags, "--detail") == 0 ? Command{"--pixels", "0.1"} : Command{}) +
        flags);
  };
  const auto coarse = look({"--detail", "coarse"}).json();
  const int budget = coarse["triangles_mean"].get<int>() + 5000;
  const auto limited = look({"--max-triangles", std::to_string(budget)}).json();
  EXPECT_GT(look({}).json()["triangles_mean"], budget);
  EXPECT_LE(limited["triangles_mean"], budget);
  EXPECT_GT(limited["triangles_mean"], coarse["triangles_mean"]);
  const Outcome impossible = look({"--max-triangles", "10"});
  EXPECT_EQ(impossible.json()["objects_mean"], coarse["objects_mean"]);
  EXPECT_THAT(impossible.err, HasSubstr("Even at its coarsest"));
}

TEST_F(Walkthrough, DepthIsTheSameWithoutClipControl) {
  const ServerProcess server(scene);
  const auto depths = [&](const Command& environment) {
    run(Command{"env"} + environment +
        Command{program_folder() + "/sightline-client", server.address(), "--headless", "--fly",
                "--look", "40,-15", "--frames", "1", "--step", "1", "--size", "320x200",
                "--quality", "low", "--detail", "full", "--depth-dir", folder.path()})
        .require_success();
    const std::string image = read_file(folder / "000001.pfm");
    std::vector<float> values(std::size_t{320} * 200);
    const std::size_t bytes = values.size() * sizeof(float);
    std::memcpy(values.data(), &image[image.size() - bytes], bytes);
    return values;
  };
  const std::vector<float> with = depths({});
  const std::vector<float> without =
      depths({"MESA_GL_VERSION_OVERRIDE=3.3", "MESA_EXTENSION_OVERRIDE=-GL_ARB_clip_control"});
  EXPECT_GT(std::ranges::count_if(with, [](float depth) { return depth > 0; }), 10'000);
  EXPECT_GT(std::ranges::count(with, 0.0F), 10'000);
  std::size_t differing = 0;
  for (std::size_t i = 0; i < with.size(); ++i)
    differing += std::abs(with[i] - without[i]) > 1e-5 * with[i] ? 1 : 0;
  EXPECT_EQ(differing, 0);
}

TEST_F(Walkthrough, AnEyeUnderTheGroundOrInABuildingIsMovedToTheOpen) {
  const ServerProcess server(write_city(wall_and_house(), scene));
  const auto look_from = [&](const char* eye) {
    return run({"sightline-client", server.address(), "--headless", "--frames", "1", "--size",
                "64x64", "--eye", eye, "--json"});
  };
  const Outcome open = look_from("0,0,1.7");
  EXPECT_THAT(open.err, Not(HasSubstr("The eye was")));
  const Outcome buried = look_from("0,0,-50");
  EXPECT_THAT(buried.err, HasSubstr("it is now at 0.0,0.0,1.7"));
  EXPECT_EQ(buried.json()["objects_mean"], open.json()["objects_mean"]);
  EXPECT_NEAR(look_from("21,0,1.7").json()["eye"][0].get<double>(), 19, 0.7);
}

TEST_F(Walkthrough, AFileOfTheFirstFormatIsStillServed) {
  const ServerProcess server(source_path("tests/fixtures/version-1.city"));
  EXPECT_GT(run({"sightline-client", server.address(), "--headless", "--frames", "1", "--size",
                 "64x64", "--json"})
                .json()["triangles_mean"],
            1000);
}

TEST_F(Walkthrough, ReportsAndSavesAScreenshot) {
  const ServerProcess server(scene);
  const auto summary =
      run({"sightline-client", server.address(), "--headless", "--frames", "3", "--size", "320x200",
           "--overlay", "--screenshot", folder / "shot.png", "--json"})
          .json();
  EXPECT_EQ(summary["frames"], 3);
  EXPECT_EQ(summary["lag_fraction"], 0);
  for (const char* key : {"frame_ms_p50", "frame_ms_p99", "triangles_mean", "bytes_received"})
    EXPECT_GT(summary[key], 0) << key;
  EXPECT_GT(read_file(folder / "shot.png").size(),
            10'000);  // A blank picture would be far smaller.
}

TEST_F(Walkthrough, AServerThatIsAbsentGivesAMessage) {
  const std::string address = fmt::format("127.0.0.1:{}", RawSocket::listen_anywhere().port());
  const Outcome outcome = run({"sightline-client", address, "--headless"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr(address + ": cannot connect"));
}

TEST_F(Walkthrough, AServerThatDiesGivesAMessage) {
  ServerProcess server(scene);
  Process client({"sightline-client", server.address(), "--headless", "--size", "64x64",
                  "--reconnect", "0.5", "--depth-dir", folder / "depth"});
  wait_until([&] { return std::filesystem::exists(folder / "depth/000001.pfm"); });
  server.stop(SIGKILL);
  const Outcome outcome = client.wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("lost the server"));
}

TEST_F(Walkthrough, TheKeysWorkInARealWindow) {
  const ServerProcess server(write_city(plan_of({block("wall", {{10, -50}, {12, 50}}, 9)}), scene));
  Process display({"Xvfb", "-displayfd", "1", "-screen", "0", "320x200x24", "-nolisten", "tcp"});
  const Command on_display{"env", "-C", folder.path(), "DISPLAY=:" + display.first_line()};
  Process client(on_display + Command{"sightline-client", server.address(), "--size", "320x200",
                                      "--eye", "0,0,1.7", "--look", "0,0", "--step", "0.1",
                                      "--depth-dir", "depth", "--json"});
  const auto frames = [&] {
    std::error_code absent;
    return std::distance(std::filesystem::directory_iterator(folder / "depth", absent), {});
  };
  const auto act = [&](const Command& action, int frames_after) {
    run(on_display + Command{"xdotool"} + action).require_success();
    wait_until([&, until = frames() + frames_after] { return frames() >= until; });
  };
  act({"mousemove", "100", "100"}, 3);
  act({"keydown", "w"}, 40);  // 20 m, if there were no wall.
  act({"keyup", "w"}, 3);
  act({"key", "f"}, 20);
  act({"keydown", "s"}, 10);  // Moves the lifted camera, and not the eye.
  act({"keyup", "s", "key", "p"}, 3);
  act({"key", "Escape"}, 0);
  const nlohmann::json summary = client.wait().json();
  EXPECT_NEAR(summary["eye"][0].get<double>(), 9.6, 0.01);
  EXPECT_TRUE(std::filesystem::exists(folder / "sightline-1.png"));
  display.stop();
}

}  // namespace
}  // namespace sightline
