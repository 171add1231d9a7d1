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

TEST(Pipe, LossesSlowAStreamByTheRootOfTheirShare) {
  for (const auto& [link, loss] : {std::pair{"1gbit,50ms,1%", 0.01}, {"1gbit,50ms,4%", 0.04}}) {
    Pipe pipe(Link::parse(link), 1);
    Time last;
    for (int i = 0; i < 2000; ++i) {
      const Time arrival = pipe.carry(14'480, Time());
      ASSERT_GE(arrival, std::exchange(last, arrival));
    }
    // Mathis et al. (1997): about 1.2 / √p packets each round trip.
    const double packets_each_round_trip = 20'000 * 0.05 / seconds(last - Time());
    EXPECT_NEAR(packets_each_round_trip * std::sqrt(loss), 1.2, 0.3) << link;
  }
}

Replay replay_of(std::string_view text) {
  return {std::make_shared<const LinkTrace>(text), Time()};
}

TEST(LinkTrace, PassesFifteenHundredBytesAtEachTimeAndRepeats) {
  Replay replay = replay_of("0\n10\n10\n100\n");
  const auto ms_to_pass = [&](std::size_t bytes, int ready_ms) {
    return (replay.pass(bytes, Time(ready_ms * 1ms)) - Time()) / 1ms;
  };
  EXPECT_EQ(ms_to_pass(1000, 0), 0);
  EXPECT_EQ(ms_to_pass(500, 0), 0);
  EXPECT_EQ(ms_to_pass(3000, 0), 10);
  EXPECT_EQ(ms_to_pass(3000, 10), 100) << "the last of one lap, and the first of the next";
  EXPECT_EQ(ms_to_pass(1, 100), 110);
  EXPECT_EQ(ms_to_pass(4500, 1005), 1100) << "chances that went unused are gone";
  EXPECT_EQ(replay.capacity_bytes(Time(1ms), Time(1001ms)), 60'000);
  EXPECT_EQ(replay.next_chance(Time(211ms)), Time(300ms));
}

TEST(LinkTrace, TakesThePlaceOfTheRateButNotOfTheRoundTrip) {
  Pipe pipe(Link::parse("1kbit,100ms"), 1, replay_of("1"));
  EXPECT_EQ(pipe.carry(1'500'000, Time()), Time(1050ms));
}

TEST(LinkTrace, IsReadAsPeopleWriteItOrRefusedByTheLine) {
  EXPECT_EQ(LinkTrace("\n 5\t\n\n7.0\n1.2e1").digest(), LinkTrace("5\n7\n12\n").digest());
  EXPECT_ERROR(LinkTrace("1\n\n3\n2\n"), "line 4: 2 is earlier than the 3");
  for (const std::string line : {"x", "-1", "1.5", "1 2", "1,500", "nan"})
    EXPECT_ERROR(LinkTrace("1\n" + line), "line 2: '" + line + "' is not a time");
  EXPECT_ERROR(LinkTrace("1700000000000"), "line 1: 1700000000000 ms is over a week");
  for (const char* text : {"", "\n", "0\n0\n"}) EXPECT_ERROR(LinkTrace{text}, "no time above 0");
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
