#include "client/core/instant_asker.h"

#include "tests/support/expect.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

struct Drive {
  int requests = 0;
  int frames_outside = 0;
  double epsilon_m = 0;
};

/// Goes east for 20 s in frames of 20 ms. Only the second half counts, once ε has settled.
Drive drive(double speed, Clock::duration latency) {
  InstantAsker asker(speed, 0);
  Drive result;
  Neighbourhood held;
  std::optional<std::pair<Neighbourhood, Time>> under_way;
  Time now;
  for (int frame = 0; frame < 1000; ++frame, now += 20ms) {
    if (frame == 500) result = {};
    if (under_way && under_way->second <= now) {
      held = under_way->first;
      asker.on_answer({held}, under_way->second);
      under_way.reset();
    }
    const Position position{{speed * frame / 50, 0, 0}, {speed, 0, 0}};
    if (const auto request = asker.on_step(position, now)) {
      under_way = {*request, now + latency};
      ++result.requests;
    }
    result.frames_outside += held.contains(position.eye) ? 0 : 1;
    result.epsilon_m = held.epsilon_m;
  }
  return result;
}

TEST(InstantAsker, EpsilonFollowsTheLemmaAndTheEyeNeverLeavesIt) {
  const Drive fast = drive(30, 195ms);
  EXPECT_NEAR(fast.epsilon_m, 30 * (2 * 0.2 + 0.02) / 1.9, 0.1);
  EXPECT_EQ(fast.frames_outside, 0);
}

TEST(InstantAsker, AWalkerAsksByDistance) {
  const Drive slow = drive(1.5, 30ms);
  EXPECT_EQ(slow.epsilon_m, InstantAsker::kLeastEpsilonM);
  EXPECT_EQ(slow.frames_outside, 0);
  EXPECT_NEAR(slow.requests, 18, 2);  // In 15 m.
}

TEST(InstantAsker, AStalledEyeDoesNotAskAgain) {
  InstantAsker asker(30, 0.5);
  const Position stalled{{0, 0, 1.7}, {30, 0, 0}};
  const Time start;
  asker.on_answer({.region = asker.on_step(stalled, start).value()}, start + 50ms);
  EXPECT_FALSE(asker.on_step(stalled, start + 100ms));
  EXPECT_TRUE(asker.on_step({{1, 0, 1.7}, {30, 0, 0}}, start + 150ms));
}

TEST(InstantAsker, WaitsAWhileAfterItIsDeclined) {
  InstantAsker asker(1, 0);
  const Time start;
  asker.on_answer({.region = asker.on_jump(Vec3(0), start), .is_declined = true}, start);
  EXPECT_FALSE(asker.on_step({{5, 0, 0}, {1, 0, 0}}, start + 1s));
  EXPECT_TRUE(asker.on_step({{9, 0, 0}, {1, 0, 0}}, start + 9s));
}

}  // namespace
}  // namespace sightline
