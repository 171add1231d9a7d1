#include "client/core/client.h"

#include "tests/support/expect.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

constexpr ObjectId kHouse{1};
constexpr ObjectId kTower{2};
const Viewcell kWest{{0, 0, 0}, {10, 10, 2}};
const Viewcell kEast{{10, 0, 0}, {20, 10, 2}};
const Position kOverTheBoundary{{10.5, 5, 1}, {1, 0, 0}};

/// A client in the west cell, which is complete; the east cell still lacks the tower.
struct AtTheBoundary {
  explicit AtTheBoundary(LagPolicy policy)
      : client(
            {.lag_policy = policy}, [this](const Request& request) { sent.push_back(request); },
            start) {
    client.jump_to({9.5, 5, 1}, start);
    client.apply({CellSet{1, kWest, 0, {kHouse}}}, start + 1s);
    client.apply({CellSet{2, kEast, 1, {kTower}}}, start + 1s);
    client.apply({Deliveries{{kHouse}}}, start + 2s);
  }

  Time start;
  std::vector<Request> sent;
  Client client;
};

TEST(Client, ReportsItsGazeAndAgainBeforeItIsWrong) {
  std::vector<Position> sent;
  const auto send = [&](const Request& request) {
    if (const auto* position = std::get_if<Position>(&request)) sent.push_back(*position);
  };
  Client client({.takes_textures = true}, send, Time());
  client.jump_to({0, 0, 1}, Time());
  client.move_to({{0, 0, 1}, {1, 0, 0}}, Time());
  for (const double heading : {3.1, 3.12, -3.14}) client.look({heading, 0.8});
  ASSERT_EQ(sent.size(), 3);
  EXPECT_TRUE(sent[1].gaze.is_all_round());
  EXPECT_EQ(sent[2].gaze.heading, 3.1);
  client.look({2.9, 0.8});
  EXPECT_EQ(sent.back().gaze.heading, 2.9);
  client.move_to({{1, 0.2, 1}, {1, 0, 0}}, Time());
  EXPECT_EQ(sent.back().eye.y, 0);
  client.move_to({{1, 0.3, 1}, {1, 0, 0}}, Time());
  EXPECT_EQ(sent.back().eye.y, 0.3);
  for (const Position& other : {Position{{0, 1.5, 1}}, Position{{0, 1.5, 1}, {1, 0, 0}, true}}) {
    const std::size_t before = sent.size();
    client.look_on_moving({other.velocity.x, 0.8});
    client.move_to(other, Time());
    EXPECT_EQ(sent.size(), before + 1);
    EXPECT_EQ(sent.back().gaze.heading, other.velocity.x);
  }
  client.look({1, 0.3});
  EXPECT_LT(sent.back().gaze.half_width, 0.4);
}

TEST(Client, DrawsAFocusUntilACellHasWhatAnEditAdded) {
  AtTheBoundary at(LagPolicy::kStall);
  const auto apply = [&](auto message) { at.client.apply({std::move(message)}, at.start); };
  apply(CellSet{.handle = 3, .cell = kWest, .difference = {kHouse}, .is_focus = true});
  apply(SceneChanged{});
  EXPECT_TRUE(at.client.view()->is_focus);
  EXPECT_EQ(at.client.holdings().cell_at(at.client.eye())->handle, 1);
  apply(Deliveries{{kTower}});
  apply(CellSet{4, kWest, 1, {kTower}});
  apply(Release{{1}});
  EXPECT_THAT(at.client.view()->ids, ElementsAre(kHouse, kTower));
  apply(CellSet{
      .handle = 5, .cell = kWest, .base_handle = 3, .difference = {kTower}, .is_focus = true});
  EXPECT_TRUE(at.client.view()->is_focus);
  EXPECT_THAT(at.client.view()->ids, ElementsAre(kHouse, kTower));
}

TEST(Client, StallsAtAnIncompleteCellAndAsksForIt) {
  AtTheBoundary at(LagPolicy::kStall);
  EXPECT_EQ(at.client.lag().time_to_first_view(), 2s);
  EXPECT_FALSE(at.client.move_to(kOverTheBoundary, at.start + 5s));
  EXPECT_EQ(at.client.eye().x, 9.5);
  EXPECT_THAT(at.client.view()->ids, ElementsAre(kHouse));
  EXPECT_EQ(std::get<Position>(at.sent.back()).eye, kOverTheBoundary.eye);

  at.client.apply({Deliveries{{kTower}}}, at.start + 6s);
  EXPECT_TRUE(at.client.move_to(kOverTheBoundary, at.start + 12s));
  EXPECT_THAT(at.client.view()->ids, ElementsAre(kHouse, kTower));
  EXPECT_EQ(at.client.lag().events(), 1);
  EXPECT_DOUBLE_EQ(at.client.lag().fraction(), 0.1);
}

TEST(Client, MayGoOnIncompleteAndCountsTheTime) {
  AtTheBoundary at(LagPolicy::kIncomplete);
  EXPECT_TRUE(at.client.move_to(kOverTheBoundary, at.start + 5s));
  EXPECT_EQ(at.client.view(), nullptr);
  at.client.apply({Deliveries{{kTower}}}, at.start + 6s);
  EXPECT_DOUBLE_EQ(at.client.lag().fraction(), 0.25);
}

TEST(Client, SplitsItsLagByCause) {
  AtTheBoundary at(LagPolicy::kStall);
  at.client.move_to({{5, 15, 1}}, at.start + 10s);
  const Timing timing{at.start + 11s, at.start + 13s, at.start + 17s};
  at.client.apply({CellSet{3, {{0, 10, 0}, {10, 20, 2}}, 0, {kTower}, timing}}, at.start + 18s);
  at.client.apply({Deliveries{{kTower}}}, at.start + 24s);
  EXPECT_EQ(at.client.lag().times().queueing, 2s);
  EXPECT_EQ(at.client.lag().times().visibility, 4s);
  EXPECT_EQ(at.client.lag().times().transfer, 8s);
}

TEST(Client, DrawsTheInstantSetWithinEpsilonAndTheCellOutside) {
  AtTheBoundary at(LagPolicy::kStall);
  at.client.apply({InstantSet{{{9.5, 5, 1}, 1.5, 0.1}, {}}}, at.start + 3s);
  EXPECT_THAT(at.client.view()->ids, IsEmpty());
  EXPECT_TRUE(
      at.client.move_to(kOverTheBoundary, at.start + 4s));  // Though that cell is incomplete.
  EXPECT_FALSE(
      at.client.move_to({{10.9, 6.4, 1}}, at.start + 5s));  // In the box round ε, not in ε.
  EXPECT_TRUE(at.client.move_to({{7, 5, 1}}, at.start + 6s));
  EXPECT_THAT(at.client.view()->ids, ElementsAre(kHouse));
}

TEST(Client, SaysNothingWhileItStands) {
  AtTheBoundary at(LagPolicy::kStall);
  at.sent.clear();
  for (int i = 3; i < 100; ++i) at.client.move_to({at.client.eye()}, at.start + i * 1s);
  EXPECT_THAT(at.sent, IsEmpty());
}

TEST(Client, AReleaseMakesASetIncompleteAgain) {
  AtTheBoundary at(LagPolicy::kStall);
  at.client.apply({Release{{2}, {kHouse}}}, at.start + 3s);
  EXPECT_EQ(at.client.view(), nullptr);
  EXPECT_EQ(at.client.holdings().cells().size(), 1);
}

TEST(Client, RefusesAServerThatContradictsItself) {
  AtTheBoundary at(LagPolicy::kStall);
  EXPECT_ERROR(at.client.apply({Deliveries{{kHouse}}}, at.start), "twice");
  EXPECT_ERROR(at.client.apply({CellSet{3, kWest, 77}}, at.start), "had not sent");
  EXPECT_ERROR(at.client.apply({Release{{}, {kTower}}}, at.start), "had not sent");
}

}  // namespace
}  // namespace sightline
