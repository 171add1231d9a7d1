#include <nlohmann/json.hpp>

#include "common/parse_number.h"
#include "tests/support/expect.h"
#include "tests/support/pace.h"
#include "tests/support/raw_socket.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Load : public testing::Test {
 protected:
  Command load(const Command& flags) const {
    return Command{"sightline-load", "run", server.address(), "--json"} + flags;
  }

  /// Even of a run that failed.
  static double figure(const Outcome& outcome, const char* key) {
    return nlohmann::json::parse(outcome.out).at(key);
  }

  TempFolder folder;
  ServerProcess server{write_city(small_city("old-town", 1), folder / "town.city"),
                       {"--max-clients", "60"}};
};

TEST_F(Load, AStarvedLinkLagsAndARoomyOneDoesNot) {
  const auto starved = run_at_a_kept_pace(
                           [&](const Pace& pace) {
                             return load({"--clients", "4", "--duration", pace.time(7), "--speed",
                                          pace.speed(300), "--cell-size", "10", "--link",
                                          pace.speed(300) + "kbit," + pace.time(50) + "ms"});
                           },
                           [](const Outcome& outcome) {
                             return has_succeeded(outcome) && figure(outcome, "lag_transfer") > 0;
                           })
                           .json();
  EXPECT_GT(starved["lag_events"], 0);
  EXPECT_GT(starved["lag_transfer"], 0);
  EXPECT_NEAR(starved["lag_fraction"],
              starved["lag_queueing"].get<double>() + starved["lag_visibility"].get<double>() +
                  starved["lag_transfer"].get<double>(),
              1e-9);
  EXPECT_LT(starved["bytes_per_client"], 300'000 / 8.0 * 7.1);

  const auto roomy =
      run_at_a_kept_pace(
          [&](const Pace& pace) {
            return load({"--clients", "4", "--duration", pace.time(8), "--speed", pace.speed(50),
                         "--cell-size", "50", "--link", "lan", "--decoders", "1"});
          },
          [](const Outcome& outcome) {
            return has_succeeded(outcome) && figure(outcome, "lag_events") == 0 &&
                   figure(outcome, "crossings") > 0;
          })
          .json();
  EXPECT_EQ(roomy["lag_events"], 0);
  EXPECT_EQ(roomy["lag_fraction"], 0);
  EXPECT_GT(roomy["crossings"], 0);
}

TEST_F(Load, RunsWalkersDriversAndTeleportersTogether) {
  const auto result =
      run_at_a_kept_pace(
          [&](const Pace& pace) {
            return load({"--clients", "40", "--duration", pace.time(3), "--ramp", pace.time(0.4),
                         "--drivers", "0.25", "--teleporters", "0.25", "--teleport-every",
                         pace.time(1), "--threads", "2"});
          },
          [](const Outcome& outcome) {
            return has_succeeded(outcome) && figure(outcome, "lag_events") > 0 &&
                   figure(outcome, "crossings") > 0;
          })
          .json();
  EXPECT_EQ(result["clients"], 40);
  EXPECT_EQ(result["failed"], 0);
  EXPECT_GT(result["lag_events"], 0);  // A teleport is always a wait.
  for (const char* key :
       {"crossings", "first_view_ms_p50", "first_view_ms_p99", "bytes_per_client"})
    EXPECT_GT(result[key], 0) << key;
}

TEST_F(Load, SpeaksWebSocketOverALossyLink) {
  const ServerProcess web(folder / "town.city", {"--http", "127.0.0.1:0"});
  const std::string out = web.out();
  const std::string http(
      split(std::string_view(out).substr(out.find("http on ") + 8), '\n').front());
  const Command flags{"--websocket", "--clients", "8", "--link", "dsl,2%", "--json", "--duration"};
  const auto result =
      run_at_a_kept_pace(
          [&](const Pace& pace) {
            return Command{"sightline-load", "run", http} + flags + Command{pace.time(5)};
          },
          has_succeeded)
          .json();
  EXPECT_EQ(result["failed"], 0);
  EXPECT_GT(result["bytes_per_client"], 10'000);
  EXPECT_THAT(run(Command{"sightline-load", "run", web.address()} + flags + Command{"3000"}).err,
              HasSubstr("the server's --http"));
}

TEST_F(Load, PastItsLimitTheServerRefusesAndServesTheRest) {
  const Outcome outcome = run_at_a_kept_pace(
      [&](const Pace& pace) {
        return load({"--clients", "70", "--duration", pace.time(4), "--ramp", "0"});
      },
      [](const Outcome& so_far) { return figure(so_far, "failed") == 10; });
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(nlohmann::json::parse(outcome.out)["failed"], 10);
  EXPECT_THAT(outcome.err, HasSubstr("the server is full"));
  EXPECT_EQ(server.stop().status, 0);
}

TEST_F(Load, AClientThatNeverHadAViewFailsTheRun) {
  const Outcome outcome =
      run(load({"--clients", "2", "--duration", "1", "--ramp", "0", "--link", "1kbit,50ms"}));
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("2 of 2 clients never had a complete view"));
  const auto result = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(result["lag_fraction"], 1);
  EXPECT_EQ(result["wait_fraction"], 1);

  EXPECT_EQ(run({"sightline-load", "sweep", server.address(), "-o", folder / "out", "--cell-sizes",
                 "25", "--speeds", "6", "--links", "1kbit,50ms", "--duration", "1", "--ramp", "0"})
                .status,
            1);
  EXPECT_THAT(read_file(folder / "out/results.csv"), HasSubstr(",1.000000,no,"));
}

TEST_F(Load, StopsAtOnceWithoutAServer) {
  const std::string address = fmt::format("127.0.0.1:{}", RawSocket::listen_anywhere().port());
  const Outcome outcome =
      run({"sightline-load", "run", address, "--clients", "5", "--duration", "3000"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("cannot connect"));
}

TEST_F(Load, SweepWritesATableAndASelfContainedReport) {
  run_at_a_kept_pace(
      [&](const Pace& pace) {
        return Command{
            "sightline-load", "sweep",      server.address(), "-o",        folder / "out",
            "--cell-sizes",   "25,50,auto", "--speeds",       "30,108",    "--links",
            "lan,5mbit,20ms", "--duration", pace.time(3),     "--clients", "1"};
      },
      has_succeeded)
      .require_success();
  EXPECT_EQ(std::ranges::count(read_file(folder / "out/results.csv"), '\n'), 1 + 3 * 2 * 2);
  const std::string html = read_file(folder / "out/report.html");
  for (const char* words :
       {"<svg", "Lag", "Bytes a kilometre", "PVS size", "Compute time", "Time to first view",
        "best size", "How long lag lasts", "Where lag happens", "Koltun"})
    EXPECT_THAT(html, HasSubstr(words));
  for (const char* words : {"src=", "href=", "url("}) EXPECT_THAT(html, Not(HasSubstr(words)));
}

}  // namespace
}  // namespace sightline
