#include "client/load/sweep_report.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

SweepRow row(double size, double lag, std::uint64_t bytes) {
  return {size,
          6,
          "1mbit,9ms",
          {.clients = 1,
           .crossings = 1,
           .distance_m = 1000,
           .bytes = bytes,
           .lag = {.transfer = from_seconds(lag)},
           .time = from_seconds(1)}};
}

TEST(Sweep, TellsLinksApartDespiteTheirCommas) {
  EXPECT_THAT(split_links({"56k,1mbit,100ms,dsl", "2mbit,1s,5ms;4g"}),
              ElementsAre("56k", "1mbit,100ms", "dsl", "2mbit,1s,5ms", "4g"));
  EXPECT_ERROR(split_links({"dsl,9ms"}), "is not a link");
}

TEST(Sweep, TheBestSizeHasTheFewestBytesAmongThoseThatHardlyLag) {
  const SweepResult result{
      {row(0, 0, 1), row(10, 0.2, 100), row(25, 0.0005, 200), row(50, 0, 300)}};
  EXPECT_EQ(best_fixed_size(result, 6, "1mbit,9ms")->cell_size_m, 25);
  EXPECT_EQ(best_fixed_size(result, 30, "1mbit,9ms"), nullptr);
}

TEST(Sweep, ALongFirstWaitCountsAgainstASizeAndTooLittleDataRulesItOut) {
  SweepResult result{{row(10, 0.01, 400), row(25, 0, 300), row(50, 0, 200), row(100, 0, 100)}};
  result.rows[1].tally.first_wait = from_seconds(0.5);
  result.rows[2].tally.crossings = 0;
  result.rows[3].tally.without_view = 1;
  EXPECT_EQ(best_fixed_size(result, 6, "1mbit,9ms")->cell_size_m, 10);
  EXPECT_THAT(to_csv(result),
              testing::ContainsRegex("0.010000,yes\n.*0.333333,yes\n.*,no\n.*,no\n"));
  EXPECT_THAT(to_html({{}, {10, 25, 50, 100}, {6}, {"1mbit,9ms"}}, result, 1),
              HasSubstr("2 of the 4 combinations have too little data"));
}

TEST(Sweep, TextStaysTextInItsFiles) {
  SweepPlan plan{{}, {10}, {6}, {"1mbit,9ms"}};
  plan.traveller.connection.server.host = "<script>";
  const SweepResult result{{row(10, 0.25, 100)}, true};
  EXPECT_THAT(to_csv(result), HasSubstr("\n10,6,\"1mbit,9ms\",1,0,0,1,0,0.250000,"));
  const std::string html = to_html(plan, result, 1);
  EXPECT_THAT(html, Not(HasSubstr("<script")));
  EXPECT_THAT(html, Not(HasSubstr("nan")));
  EXPECT_THAT(html, HasSubstr("load generator fell behind"));
}

}  // namespace
}  // namespace sightline
