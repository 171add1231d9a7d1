#include "client/core/network_thread.h"
#include "proto/wire.h"
#include "tests/support/expect.h"
#include "tests/support/raw_socket.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

TEST(Link, ParsesNamesAndFigures) {
  const Link link = Link::parse("2.5Mbit,50ms,0.01s");
  EXPECT_EQ(link.bits_per_s, 2.5e6);
  EXPECT_EQ(link.round_trip, 50ms);
  EXPECT_EQ(link.jitter, 10ms);
  EXPECT_EQ(link.loss, 0);
  EXPECT_EQ(Link::parse("1mbit,5ms,2%").loss, 0.02);
  EXPECT_EQ(Link::parse("4g,0.5%").jitter, Link::parse("4g").jitter);
  for (const char* name : {"56k", "dsl", "4g", "lan"}) EXPECT_TRUE(Link::parse(name).is_shaped());
  for (const char* text :
       {"", "fast", "10mbit", "10,50", "0mbit,5ms", "1mbit,-5ms", "1mbit,99s", "1mbit,1ms,1ms,1ms",
        "1%", "4g,51%", "4g,-1%", "1mbit,1%", "1mbit,1%,5ms", "4g,1%,1%"}) {
    EXPECT_ERROR(Link::parse(text), "is not a link");
  }
}

TEST(Pipe, AMegabyteTakesEightSecondsAtAMegabit) {
  Pipe pipe(Link::parse("1mbit,100ms"), 1);
  const Time start;
  Time arrival;
  for (int frame = 0; frame < 100; ++frame) arrival = pipe.carry(10'000, start);
  EXPECT_NEAR(seconds(arrival - start), 8.05, 1e-6);
  // An idle link saves nothing up.
  EXPECT_NEAR(seconds(pipe.carry(125'000, start + 1min) - start), 61.05, 1e-6);
}

TEST(Pipe, JitterVariesTheDelayButNotTheOrder) {
  Pipe pipe(Link::parse("1gbit,100ms,40ms"), 1);
  Time now;
  Time last;
  std::set<long> delays;
  for (int frame = 0; frame < 500; ++frame, now += 10ms) {
    const Time arrival = pipe.carry(10, now);
    ASSERT_GE(arrival, std::exchange(last, arrival));
    delays.insert((arrival - now) / 1ms);
  }
  EXPECT_GE(*delays.begin(), 50);
  EXPECT_LE(*delays.rbegin(), 90);
  EXPECT_GT(delays.size(), 20);
}

TEST(Pipe, ALonePacketThatIsLostWaitsForATimerThatDoubles) {
  Pipe pipe(Link::parse("1gbit,100ms,10%"), 1);
  std::map<long, int> delays;
  for (int i = 0; i < 10'000; ++i)
    ++delays[(pipe.carry(100, Time(i * 1min)) - Time(i * 1min)) / 1ms];
  EXPECT_NEAR(delays[50], 9000, 100);
  EXPECT_NEAR(delays[50 + 300], 900, 100);
  EXPECT_NEAR(delays[50 + 300 + 600], 90, 30);
}

TEST(Pipe, ALossInAStreamHoldsUpWhatFollowsForARoundTrip) {
  Pipe pipe(Link::parse("8mbit,100ms,0.1%"), 1);
  Time last = pipe.carry(1000, Time());
  std::vector<long> stalls;
  for (int i = 0; i < 20'000; ++i) {
    const Time arrival = pipe.carry(1000, Time());
    if (arrival - last > 90ms) stalls.push_back((arrival - last) / 1ms);
    ASSERT_GE(arrival, std::exchange(last, arrival));
  }
  EXPECT_NEAR(static_cast<double>(stalls.size()), 20, 10);
  EXPECT_THAT(stalls, testing::Each(testing::Le(103)));
}

TEST(Link, ATransferOfKnownSizeIsHeldBackAllTheWayToTheSender) {
  const RawSocket listener = RawSocket::listen_anywhere();
  NetworkThread network({.server = {"127.0.0.1", listener.port()},
                         .link = Link::parse("400mbit,10ms"),
                         .queue_bytes = 256'000'000});
  const RawSocket server = listener.accept_one();
  wire::ServerMessage welcome;
  welcome.mutable_welcome()->set_version(kProtocolVersion);
  server.write_frame(welcome.SerializeAsString());

  // 50 MB is a second of this link, and far more than the system's buffers hold.
  constexpr int kFrames = 500;
  const std::string unknown_field = "\xfa\x07\xa0\x8d\x06" + std::string(100'000, 'x');
  const Time start = Clock::now();
  for (int i = 0; i < kFrames; ++i) server.write_frame(unknown_field);
  // Lower bounds only: a slow machine cannot break them.
  EXPECT_GT(Clock::now() - start, 300ms);
  for (int i = 0; i <= kFrames; ++i)
    ASSERT_EQ(network.take(1min).value().as<Disconnected>(), nullptr);
  EXPECT_GT(Clock::now() - start, 1s);
}

}  // namespace
}  // namespace sightline
