// A pilot and a wayfinder against a real server, in steps of made-up time.
#include "client/core/network_thread.h"
#include "client/core/wayfinder.h"
#include "tests/support/expect.h"
#include "tests/support/process.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

constexpr double kNorth = std::numbers::pi / 2;
const Steering kForward{.move = {1, 0, 0}};

/// A street round a block, a house with a ridge from west to east, a flat one, and a bridge.
CityPlan village() {
  Building gabled = block("gabled", {{0, 20}, {30, 32}}, 10);
  gabled.roof = {5, RoofShape::kGabled};
  CityPlan plan = plan_of({gabled, block("flat", {{60, 20}, {80, 40}}, 10)});
  plan.streets = {{{-100, 0, 0}, {200, 0, 0}, {200, 60, 0}, {-100, 60, 0}, {-100, 0, 0}},
                  {{-100, 0, 0}, {-100, -30, 0}, {200, -30, 0}, {200, 0, 0}}};
  Bridge& bridge = plan.bridges.emplace_back(Bridge{.name = "bridge", .width = 6});
  for (const double x : {0, 40})
    bridge.stations.push_back({{x, 100, 6}, {0, 1}, false, {true, true}});
  return plan;
}

class Moving : public testing::Test {
 protected:
  void take_an_update() {
    const Update update = network.take(std::chrono::minutes(1)).value();
    client.apply(update, Clock::now());
    pilot.apply(update);
    wayfinder.apply(update, Clock::now());
    tours += update.as<Tour>() != nullptr ? 1 : 0;
    edits += update.as<SceneChanged>() != nullptr ? 1 : 0;
  }

  void await_view() {
    while (client.view() == nullptr || !client.is_settled()) take_an_update();
  }

  void await_tour(const std::function<void()>& ask) {
    ask();
    for (const int before = tours; tours == before;) take_an_update();
    await_view();
  }

  void go_to(const Spot& spot) {
    await_tour([&] { wayfinder.go_to(spot); });
  }

  /// Calls `check` after each step.
  void steer(
      const Steering& steering, double seconds, const std::function<void()>& check = [] {}) {
    constexpr double kStepS = 0.05;
    for (int step = 0; step < std::lround(seconds / kStepS); ++step) {
      wayfinder.look_ahead();
      pilot.advance(steering, kStepS, Clock::now());
      await_view();
      check();
    }
  }

  void edit(const Command& words) {
    run(Command{"sightline", "edit", server.address(), "--token-file", token} + words)
        .require_success();
    for (const int before = edits; edits == before;) take_an_update();
    client.jump_to(client.eye(), Clock::now(), pilot.is_flying());
    await_view();
  }

  const Vec3& eye() const { return client.eye(); }

  TempFolder folder;
  std::string token = folder.write("token", "open sesame");
  ServerProcess server{write_city(village(), folder / "a.city"), {"--admin-token-file", token}};
  NetworkThread network{{.server = Address::parse(server.address())}};
  Client client{
      {.speed_m_per_s = 5, .detail_tolerance_radians = kPixelRadians, .counts_positions = true},
      [this](const Request& request) { network.send(request); },
      Clock::now()};
  Pilot pilot{client, 5, false};
  Wayfinder wayfinder{{}, client, pilot, [](Wayfinder::News, const std::string&) {}};
  int tours = 0;
  int edits = 0;
};

TEST_F(Moving, AFlierLiftsOffGoesFasterHigherUpAndLands) {
  go_to({.eye = Vec3{-50, 0, kEyeHeightM}, .heading = 0});
  pilot.toggle_flight();
  steer({}, 6);
  EXPECT_NEAR(eye().z, 41.7, 0.01);
  steer(kForward, 3);
  EXPECT_GT(eye().x, -50 + 3 * 15);
  EXPECT_NEAR(eye().z, 41.7, 0.01);
  pilot.toggle_flight();
  steer({}, 4);
  EXPECT_NEAR(eye().z, kEyeHeightM, 0.01);
}

TEST_F(Moving, NobodySinksIntoAPitchedRoofOrFliesThroughItsGable) {
  go_to({.eye = Vec3{15, 26, 30}});
  EXPECT_TRUE(pilot.is_flying());
  steer({.move = {0, 0, -1}}, 6);
  EXPECT_NEAR(eye().z, 15 + kEyeHeightM, 0.05);

  go_to({.eye = Vec3{15, 15, 12}, .heading = kNorth, .flies = true});
  steer(kForward, 3, [&] {
    if (eye().y < 20 || eye().y > 32) return;
    EXPECT_GT(eye().z, 16.6 - std::abs(eye().y - 26) * 5 / 6);
  });
  EXPECT_GT(eye().y, 28);

  go_to({.eye = Vec3{-5, 26, 12.5}, .heading = 0, .flies = true});
  steer(kForward, 3);
  EXPECT_NEAR(eye().x, -0.5, 0.3);
}

TEST_F(Moving, BeyondTheEdgeTheGroundGoesOn) {
  go_to({.eye = Vec3{900, 0, 50}, .flies = true});
  steer({.move = {0, 0, -1}, .hurry = true}, 6);
  EXPECT_NEAR(eye().z, kEyeHeightM, 0.01);
  steer({.move = {0, 0, 1}}, 2);
  EXPECT_GT(eye().z, 5);
  pilot.toggle_flight();
  steer({}, 2);
  EXPECT_NEAR(eye().z, kEyeHeightM, 0.01);
}

TEST_F(Moving, AWalkerFallsWhenTheRoofIsRemoved) {
  go_to({.eye = Vec3{70, 30, 10 + kEyeHeightM}});
  steer({}, 0.5);
  EXPECT_FALSE(pilot.is_flying());
  EXPECT_NEAR(eye().z, 10 + kEyeHeightM, 0.01);
  edit({"remove", "flat"});
  steer({}, 2);
  EXPECT_NEAR(eye().z, kEyeHeightM, 0.01);
}

TEST_F(Moving, AParapetStopsAWalkerAndADeckAFlierBeneathIt) {
  go_to({.eye = Vec3{10, 100, 6 + kEyeHeightM}, .heading = 1.2});
  EXPECT_FALSE(pilot.is_flying());
  steer(kForward, 3);
  EXPECT_NEAR(eye().y, 103 - Obstacles::kWalkerRadiusM, 0.02);
  EXPECT_GT(eye().x, 14);
  EXPECT_NEAR(eye().z, 6 + kEyeHeightM, 0.01);

  go_to({.eye = Vec3{10, 100, kEyeHeightM}});
  pilot.toggle_flight();
  steer({}, 3);
  EXPECT_THAT(eye().z, testing::AllOf(testing::Gt(4), testing::Lt(5.5)));
}

TEST_F(Moving, ATourGoesOnFromWhereTheVisitorHasTakenOffOrLanded) {
  go_to({.tours = true});
  for (const bool flies : {true, false}) {
    pilot.toggle_flight();
    steer({}, 5);
    const Vec2 from = eye();
    await_tour([&] { wayfinder.toggle_tour(Clock::now()); });
    EXPECT_LT(glm::distance(Vec2(eye()), from), flies ? 0.01 : 30);
    steer({}, 3);
    EXPECT_TRUE(pilot.is_touring());
    EXPECT_GT(glm::distance(Vec2(eye()), from), 5);
    EXPECT_NEAR(eye().z, flies ? 41.7 : kEyeHeightM, 0.1);
  }
}

TEST_F(Moving, ATourAndARouteKeepOutOfWhatHasJustBeenBuilt) {
  for (const double y : {0, -30}) {
    if (y == 0)
      go_to({.eye = Vec3{0, 0, kEyeHeightM}, .heading = 0, .tours = true});
    else
      await_tour([&] { wayfinder.follow({{{0, y, 0}, {150, y, 0}}, true}, false); });
    edit(
        {"add",
         folder.write(
             "new.geojson",
             fmt::format(
                 R"({{"type":"Feature","properties":{{"id":"new{0}","height":9}},)"
                 R"("geometry":{{"type":"Polygon","coordinates":[[[40,{0}],[50,{0}],[50,{1}],[40,{1}],[40,{0}]]]}}}})",
                 y - 5, y + 5))});
    double walked_m = 0;
    for (int step = 0; step < 5000 && walked_m < 100; ++step) {
      const Vec3 before = eye();
      steer({}, 0.05);
      if (const auto update =
              eye() == before ? network.take(std::chrono::milliseconds(5)) : std::nullopt) {
        client.apply(*update, Clock::now());
        pilot.apply(*update);
        wayfinder.apply(*update, Clock::now());
      }
      walked_m += glm::distance(before, eye());
      ASSERT_FALSE((Rect{{40, y - 5}, {50, y + 5}}.contains(eye())));
    }
    EXPECT_GE(walked_m, 100);
  }
  EXPECT_GT(eye().x, 60);
}

TEST_F(Moving, OfSeveralJumpsTheLastCountsAndAFlierFacesItsTarget) {
  for (const double x : {-80, -60}) wayfinder.go_to({.eye = Vec3{x, 0, 150}});
  while (!wayfinder.has_joined()) take_an_update();
  await_view();
  EXPECT_EQ(eye().x, -60);
  const Place house{"", "building", {70, 30, 4}, {70, 0, kEyeHeightM}, kNorth};
  await_tour([&] { wayfinder.visit(house); });
  EXPECT_NEAR(eye().z, 150, 0.01);
  EXPECT_EQ(wayfinder.target(), house.point);
  EXPECT_LT(glm::distance(pilot.camera().forward(), glm::normalize(house.point - eye())), 1e-9);
}

TEST(Gestures, KeepTheGroundUnderThePointer) {
  const Camera start{{5, 7, 110}, 1, -0.7};
  const auto ground_at = [](const Camera& camera, const Vec2& pointer) {
    const Vec3 way = camera.screen_to_direction(1.5) * Vec3(pointer, 1);
    return camera.eye + way * (10 - camera.eye.z) / way.z;
  };
  const Vec2 pointer{0.3, -0.2};
  const Camera panned = after({.pointer = pointer, .pan = {0.5, 0.1}}, start, 10, 1.5);
  EXPECT_LT(glm::distance(ground_at(panned, pointer), ground_at(start, {-0.2, -0.3})), 1e-9);
  const Camera zoomed = after({.pointer = pointer, .zoom = std::log(2)}, start, 10, 1.5);
  EXPECT_LT(glm::distance(ground_at(zoomed, pointer), ground_at(start, pointer)), 1e-9);
  EXPECT_NEAR(zoomed.eye.z, 60, 1e-9);
  const Camera orbited = after({.orbit = {2, -0.3}}, start, 10, 1.5);
  EXPECT_LT(glm::distance(ground_at(orbited, {0, 0}), ground_at(start, {0, 0})), 1e-9);
  EXPECT_EQ(orbited.heading, 3);
}

}  // namespace
}  // namespace sightline
