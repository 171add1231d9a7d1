#include <nlohmann/json.hpp>

#include "tests/support/expect.h"
#include "tests/support/images.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

class Places : public testing::Test {
 protected:
  std::string village() const {
    run({"sightline", "import", source_path("tests/fixtures/village.osm"), "-o",
         folder / "village.city"})
        .require_success();
    return folder / "village.city";
  }

  Outcome view(const Command& flags) const {
    return run(
        Command{"sightline-client", server.address(), "--headless", "--size", "64x64", "--json"} +
        flags);
  }

  TempFolder folder;
  ServerProcess server{village()};
  /// From the main street to the other, straight through the hall.
  std::string route = folder.write(
      "in.gpx",
      R"(<gpx><rte><rtept lat="46" lon="6"/><rtept lat="46.00108" lon="6"/></rte></gpx>)");
};

TEST_F(Places, TheViewerStartsAtANameOrALatitudeAndLongitude) {
  EXPECT_EQ(view({"--at", "GROSSE STRASSE", "--frames", "1"}).json()["street"], "Große Straße");
  const nlohmann::json summary = view({"--at", "46.00005,5.999", "--frames", "1"}).json();
  EXPECT_NEAR(summary["lat_lon"][0].get<double>(), 46.00005, 1e-7);
  EXPECT_NEAR(summary["lat_lon"][1].get<double>(), 5.999, 1e-7);
  EXPECT_EQ(summary["street"], "Rue de l'Église");
  EXPECT_NEAR(view({"--at", "hotel", "--fly", "--frames", "1"}).json()["eye"][2].get<double>(),
              121.7, 0.01);
  for (const auto& [place, words] :
       {std::pair{"nowhere", "--at nowhere: no street"},
        {"-33.9,151.2", "km from the city"},
        {"grosse strasse 99",
         "not clearly one place; choose from Große Straße (street; --at=46.001"}}) {
    const Outcome outcome = view({"--at", place, "--frames", "1"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr(words));
  }
}

TEST_F(Places, TheOverlayCanBeRead) {
  run({"sightline-client", server.address(), "--headless", "--size", "640x360", "--at", "46,6",
       "--look", "0,-80", "--overlay", "--screenshot", folder / "a.png"})
      .require_success();
  const Image picture = read_image(folder / "a.png");
  EXPECT_GT(std::ranges::count_if(picture.texels, [](Texel texel) { return texel.b > 220; }), 1000);
}

TEST_F(Places, ARouteIsFollowedRecordedAndFollowedAgain) {
  std::string from = route;
  for (const char* name : {"out.gpx", "out.geojson", "last.gpx"}) {
    const nlohmann::json summary =
        view({"--route", from, "--step", "0.2", "--record", folder / name}).json();
    EXPECT_NEAR(summary["lat_lon"][0].get<double>(), 46.00108, 3e-5) << from;
    EXPECT_GT(summary["frames"], 135) << "it did not go round the hall";
    from = folder / name;
    EXPECT_THAT(run({"ogrinfo", "-al", from}).require_success().out, HasSubstr("LINESTRING"));
  }
  EXPECT_EQ(view({"--record", "walk.txt"}).status, 2);
}

TEST_F(Places, ARecordingOutlivesTheServer) {
  Process client({"sightline-client", server.address(), "--headless", "--size", "64x64", "--tour",
                  "--reconnect", "0", "--record", folder / "out.gpx", "--depth-dir",
                  folder / "depth"});
  wait_until([&] { return std::filesystem::exists(folder / "depth/000003.pfm"); });
  server.stop();
  EXPECT_EQ(client.wait().status, 1);
  EXPECT_THAT(read_file(folder / "out.gpx"), HasSubstr("<trkpt"));
}

TEST_F(Places, SimulatedClientsFollowARoute) {
  const Command flags{server.address(), "--duration", "3", "--route"};
  const nlohmann::json summary = run(Command{"sightline-load", "run", "--clients", "4", "--speed",
                                             "50", "--cell-size", "10", "--json"} +
                                     flags + Command{route})
                                     .json();
  EXPECT_EQ(summary["failed"], 0);
  EXPECT_GT(summary["crossings"], 4);
  const Outcome sweep =
      run(Command{"sightline-load", "sweep", "-o", folder / "sweep", "--cell-sizes", "10",
                  "--speeds", "50", "--links", "lan", "--seed", "1"} +
          flags + Command{route});
  // It is 120 m through the hall, which is 30 m wide, and 150 m along its walls.
  EXPECT_THAT(sweep.require_success().err, testing::ContainsRegex("in.gpx: 15[0-4] m"));

  const std::string far =
      folder.write("far.json", R"({"type":"LineString","coordinates":[[0,0],[1,1]]})");
  const Outcome refused =
      run(Command{"sightline-load", "run", "--clients", "1"} + flags + Command{far});
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, AllOf(HasSubstr("far.json"), HasSubstr("km from the city")));
}

TEST_F(Places, TheMapAndTheSearchWorkInARealWindow) {
  Process display(
      {"Xvfb", "-displayfd", "1", "-screen", "0", "320x200x24", "-nolisten", "tcp", "-noreset"});
  const Command on_display{"env", "-C", folder.path(), "DISPLAY=:" + display.first_line()};
  const auto summary_after = [&](const std::vector<Command>& actions) {
    const TempFolder depth;
    Process client(on_display + Command{"sightline-client", server.address(), "--size", "320x200",
                                        "--at", "46,6", "--depth-dir", depth.path(), "--json"});
    const auto let_frames_pass = [&] {
      wait_until([&, until = depth.file_count() + 120] { return depth.file_count() >= until; });
    };
    let_frames_pass();
    for (const Command& action : actions) {
      run(on_display + Command{"xdotool", "mousemove", "90", "30"} + action).require_success();
      let_frames_pass();
    }
    return client.stop().json();
  };
  const auto street_after = [&](const std::vector<Command>& actions) {
    return summary_after(actions)["street"];
  };
  EXPECT_EQ(street_after({{"type", "r/high strx"}, {"key", "BackSpace", "Return"}}),
            "Große Straße");
  EXPECT_THAT(read_file(folder / "sightline-1.gpx"), HasSubstr("lat=\"46.001"));
  EXPECT_EQ(street_after({{"key", "m"}, {}, {}, {"click", "1"}}), "Große Straße");
  const Command poor_match{"type", "/grosse strasse 99"};
  const Command enter{"key", "Return"};
  EXPECT_EQ(street_after({poor_match, enter}), "Rue de l'Église");
  EXPECT_EQ(street_after({poor_match, enter, enter}), "Große Straße");
  const nlohmann::json flown = summary_after({{"key", "space"}, {"click", "--repeat", "4", "5"}});
  EXPECT_GT(flown["eye"][2], 60) << "it did not lift off, and back away with the wheel";
  display.stop();
}

}  // namespace
}  // namespace sightline
