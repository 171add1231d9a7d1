// Traces, events, studies and their results, through the real programs.
#include <nlohmann/json.hpp>

#include "tests/support/csv.h"
#include "tests/support/expect.h"
#include "tests/support/pace.h"
#include "tests/support/town.h"

namespace sightline {
namespace {

class Laboratory : public testing::Test {
 protected:
  /// 12 Mbit/s, but for one stretch.
  std::string trace_dead_between(double from_s, double to_s) const {
    std::string text;
    for (int ms = 1; ms < 1000 * (3 * to_s + 10); ++ms) {
      if (ms < 1000 * from_s || ms >= 1000 * to_s) text += std::to_string(ms) + "\r\n";
    }
    return folder.write("dead.trace", text);
  }

  static void expect_to_add_up(const std::vector<CsvRow>& events, const nlohmann::json& summary) {
    std::map<std::string, int> counts;
    std::map<std::string, double> sums;
    for (const CsvRow& row : events) {
      ++counts[row.at("event")];
      sums[row.at("event")] += std::stod(row.at("duration_s"));
      for (const char* column : {"bytes", "transfer_s"}) sums[column] += std::stod(row.at(column));
    }
    for (const auto& [event, key] : {std::pair{"join", "clients"},
                                     {"leave", "clients"},
                                     {"crossing", "crossings"},
                                     {"lag", "lag_events"},
                                     {"reconnection", "reconnects"}})
      EXPECT_EQ(counts[event], summary[key]) << event;
    EXPECT_EQ(counts["first_view"] + summary["without_view"].get<int>(), summary["clients"]);
    EXPECT_EQ(sums["bytes"], summary["bytes"]);
    EXPECT_NEAR(sums["lag"] / sums["leave"], summary["lag_fraction"], 1e-4);
    EXPECT_NEAR(sums["transfer_s"] / sums["leave"], summary["lag_transfer"], 1e-4);
    EXPECT_NEAR(sums["blur"] / sums["leave"], summary["detail_pending_fraction"], 1e-3);
  }

  Command sweep(const std::string& output, const Command& flags) const {
    return Command{"sightline-load",
                   "sweep",
                   city,
                   "-o",
                   folder / output,
                   "--cell-sizes",
                   "25,auto",
                   "--speeds",
                   "108",
                   "--clients",
                   "1",
                   "--ramp",
                   "0"} +
           flags;
  }

  TempFolder folder;
  std::string city = write_city(small_city("old-town", 0.5), folder / "town.city");
};

TEST_F(Laboratory, ADeadTraceIsLagAndAReconnectionAndTheEventsAddUp) {
  const ServerProcess server(city);
  const Outcome outcome = run_at_a_kept_pace(
      [&](const Pace& pace) {
        return Command{
            "sightline-load", "run",
            server.address(), "--json",
            "--clients",      "3",
            "--threads",      "2",
            "--ramp",         "0",
            "--speed",        "108",
            "--cell-size",    "10",
            "--reconnect",    "1",
            "--events",       folder / "events.csv",
            "--link-trace",   trace_dead_between(2 * pace.stretch, 2 * pace.stretch + 11),
            "--duration",     std::to_string(5 * pace.stretch + 11)};
      },
      [](const Outcome& so_far) {
        return has_succeeded(so_far) && so_far.json()["reconnects"] == 3 &&
               so_far.json()["resume_ms_max"] > 2500;
      });
  const nlohmann::json summary = outcome.json();
  // Had the trace begun anew with the connection, it would have been alive three seconds sooner.
  EXPECT_EQ(summary["reconnects"], 3);
  EXPECT_GT(summary["resume_ms_max"], 2500);
  EXPECT_GT(summary["lag_ms_max"], 6000);
  EXPECT_GT(summary["crossings"], 0);
  expect_to_add_up(read_csv(folder / "events.csv"), summary);
}

TEST_F(Laboratory, EventsAddUpForTeleportersAndForThoseWithNoView) {
  const ServerProcess server(city);
  for (const char* link : {"4g", "1kbit,50ms"}) {
    const Outcome outcome = run({"sightline-load", "run", server.address(), "--json", "--clients",
                                 "6", "--duration", "2", "--teleporters", "0.5", "--teleport-every",
                                 "0.5", "--link", link, "--events", folder / "e.csv"});
    expect_to_add_up(read_csv(folder / "e.csv"), nlohmann::json::parse(outcome.out));
  }
}

TEST_F(Laboratory, TheViewerWaitsOutATraceAndBothProgramsNameTheLineOfABadOne) {
  const ServerProcess server(city);
  const Command viewer{"sightline-client", server.address(), "--headless", "--json",
                       "--size",           "64x64",          "--frames",   "1"};
  EXPECT_GT(run(viewer + Command{"--link-trace", trace_dead_between(0, 6)}).json()["first_view_ms"],
            3000);
  const Command bad{"--link-trace", folder.write("bad.trace", "1\n2\nthree\n")};
  for (const Command& command :
       {viewer, sweep("out", {}),
        Command{"sightline-load", "run", server.address(), "--clients", "1", "--duration", "1"}}) {
    const Outcome outcome = run(command + bad);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("bad.trace: line 3"));
  }
}

TEST_F(Laboratory, ASweepStartsItsOwnServersAndGoesOnAfterAnInterruption) {
  const Command flags{"--engines",    "dual-ray,exact",
                      "--repeats",    "2",
                      "--duration",   "2",
                      "--link-trace", folder.write("fast.trace", "1\n")};
  Process first(sweep("out", flags));
  wait_until([&] { return std::filesystem::exists(folder / "out/results.json"); });
  EXPECT_THAT(first.stop(SIGINT).err,
              testing::AllOf(HasSubstr(" left; sitting"), HasSubstr("not finished")));
  EXPECT_THAT(run(sweep("out", flags + Command{"--pixels", "2"})).err, HasSubstr("--restart"));

  EXPECT_THAT(run(sweep("out", flags)).err, testing::ContainsRegex("resuming, with [123] of 4"));
  const std::vector<CsvRow> rows = read_csv(folder / "out/results.csv");
  ASSERT_EQ(rows.size(), 4);
  EXPECT_EQ(rows[0].at("engine"), "dual-ray");
  EXPECT_EQ(rows[3].at("engine"), "exact");
  for (const CsvRow& row : rows) {
    EXPECT_EQ(row.at("clients"), "2");
    EXPECT_EQ(row.at("seeds"), "1 2");
    EXPECT_EQ(row.at("trace"), "fast.trace");
    EXPECT_LE(std::stod(row.at("wait_fraction_low")), std::stod(row.at("wait_fraction")));
    EXPECT_GE(std::stod(row.at("wait_fraction_high")), std::stod(row.at("wait_fraction")));
    EXPECT_EQ(row.at("scene_digest").size(), 16);
    EXPECT_THAT(row.at("command"), HasSubstr("--engines dual-ray,exact"));
    EXPECT_THAT(row.at("hardware"), HasSubstr("threads"));
  }
  EXPECT_THAT(read_file(folder / "out/report.html"), Not(HasSubstr("not finished")));

  const std::string finished = read_file(folder / "out/results.json");
  Process again(sweep("out", flags));
  wait_until([&] { return again.err().find("sitting 1 of 4") != std::string::npos; });
  EXPECT_EQ(again.stop(SIGINT).status, 1);
  // A sitting of its own may have ended first, but what is cut short is never kept.
  EXPECT_THAT(read_file(folder / "out/results.json"),
              testing::AnyOf(finished, HasSubstr("\"is_finished\":false")));
}

TEST_F(Laboratory, ASweepSaysAtOnceWhatItCannotDo) {
  EXPECT_THAT(run(sweep("out", {"--engines", "dual-ray,quick"})).err, HasSubstr("quick"));
  EXPECT_EQ(
      run({"sightline-load", "sweep", "127.0.0.1:1", "-o", folder / "out", "--cullings", "none"})
          .status,
      2);
  EXPECT_THAT(run({"sightline-load", "sweep", folder / "absent.city", "-o", folder / "out"}).err,
              HasSubstr("absent.city"));
  EXPECT_FALSE(std::filesystem::exists(folder / "out"));
}

TEST_F(Laboratory, RunsAndSweepsAreMergedAndCompared) {
  const ServerProcess server(city);
  Command runs;
  for (const std::string seed : {"1", "2"}) {
    runs.push_back(
        folder.write(seed + ".json", run({"sightline-load", "run", server.address(), "--json",
                                          "--clients", seed, "--duration", "1", "--seed", seed})
                                         .out));
    run(sweep(seed,
              {"--seed", seed, "--duration", "1", "--links", "lan", "--instant-modes", "off,on"}));
  }
  const nlohmann::json both = run(Command{"sightline-load", "merge", "--json"} + runs).json();
  EXPECT_EQ(both["clients"], 3);
  EXPECT_EQ(both["setups"].size(), 2);
  const nlohmann::json sides = run(Command{"sightline-load", "compare", "--json"} + runs).json();
  EXPECT_EQ(sides["setup"]["seeds"]["b"], "2");
  EXPECT_EQ(sides["rows"][0]["figures"]["clients"]["b"], 2);

  run({"sightline-load", "merge", folder / "1", folder / "2/results.csv", "-o", folder / "both"})
      .require_success();
  const std::vector<CsvRow> rows = read_csv(folder / "both/results.csv");
  ASSERT_EQ(rows.size(), 4);
  EXPECT_EQ(rows[3].at("repeats"), "2");
  EXPECT_EQ(rows[3].at("instant"), "on");
  EXPECT_THAT(run({"sightline-load", "compare", folder / "1", folder / "both"}).out,
              HasSubstr("instant on, 25 m"));
  for (const char* taken : {"1", "2"})
    EXPECT_NE(
        run({"sightline-load", "merge", folder / "1/results.csv", "-o", folder / taken}).status, 0);
  EXPECT_THAT(run({"sightline-load", "merge", runs[0], folder / "1"}).err,
              HasSubstr("merge each kind apart"));
}

}  // namespace
}  // namespace sightline
