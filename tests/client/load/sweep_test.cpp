#include "client/load/results/comparison.h"
#include "client/load/results/result_file.h"
#include "client/load/study/findings.h"
#include "client/load/study/plan.h"
#include "client/load/study/sweep_report.h"
#include "client/load/study/sweep_table.h"
#include "common/report/csv.h"
#include "common/statistics.h"
#include "tests/support/expect.h"

namespace sightline {
namespace {

/// With a repeat of one second for each of the `lags`.
Row row(double size, const std::vector<double>& lags, std::uint64_t bytes) {
  Row made{
      {.city = "town", .clients = 1, .speed_kmh = 36, .link = "1mbit,9ms", .cell_size_m = size}};
  for (const double lag : lags) {
    const std::size_t seed = made.repeats.size() + 1;
    made.repeats[seed] = {.clients = 1,
                          .crossings = 1,
                          .distance_m = 1000,
                          .bytes = bytes,
                          .lag = {.transfer = from_seconds(lag)},
                          .time = from_seconds(1)};
  }
  return made;
}

Result sweep_of(std::vector<Row> rows, const std::string& started = "then") {
  return {
      Result::Kind::kSweep,
      {{.command = "sightline-load", .seeds = {1}, .scenes = {{"town", "0a"}}, .started = started}},
      std::move(rows)};
}

/// The best comes first.
std::vector<double> contenders_in(const Result& result) {
  std::vector<double> sizes;
  for (const Row* own : verdict_on(curves_of(result).at(0)).contenders)
    sizes.push_back(own->combination.cell_size_m);
  return sizes;
}

TEST(Sweep, TellsLinksApartDespiteTheirCommas) {
  EXPECT_THAT(split_links({"56k,1mbit,100ms,dsl", "2mbit,1s,5ms;4g"}),
              ElementsAre("56k", "1mbit,100ms", "dsl", "2mbit,1s,5ms", "4g"));
  EXPECT_ERROR(split_links({"dsl,9ms"}), "is not a link");
}

TEST(Sweep, SitsEachCombinationOnceARepeatAndAloneIfTheCrowdVaries) {
  SweepPlan plan{.sites = {{"a"}, {"b"}},
                 .instant_modes = {false},
                 .pixels = {1},
                 .client_counts = {4},
                 .speeds_kmh = {6, 30, 108},
                 .links = {"dsl"},
                 .cell_sizes_m = {10, 0},
                 .seeds = {7, 8},
                 .duration_s = 10,
                 .at_once = 20};
  const auto sizes = [&] {
    std::vector<std::size_t> all;
    for (const Sitting& sitting : plan.sittings()) all.push_back(sitting.combinations.size());
    return all;
  };
  EXPECT_THAT(sizes(), ElementsAre(4, 2, 4, 2, 4, 2, 4, 2));
  const auto [travellers, indices] = plan.travellers_of(plan.sittings().front(), {});
  std::set<std::pair<std::uint64_t, double>> stays;
  for (const Traveller& traveller : travellers)
    stays.emplace(traveller.route_seed, traveller.stay_s);
  EXPECT_EQ(stays.size(), 4) << "all on one route stay equally long";
  EXPECT_EQ(std::ranges::count(indices, 3), 4);

  const Digest before = plan.digest();
  plan.seeds.push_back(9);
  EXPECT_EQ(plan.digest(), before);
  plan.client_counts = {1, 4};
  EXPECT_NE(plan.digest(), before);
  EXPECT_EQ(sizes(), std::vector<std::size_t>(72, 1));
}

TEST(Sweep, IntervalsAreStudentsAndPairWhatHasTheSameSeeds) {
  const Row a = row(10, {0.1, 0.2, 0.3, 0.4, 0.5}, 1);
  // The standard error is 0.0707, and t is 2.776 at four degrees of freedom.
  EXPECT_NEAR(interval_of(a, &Tally::lag_fraction).value().low, 0.3 - 0.1963, 1e-4);
  EXPECT_NEAR(interval_of(a, &Tally::lag_fraction).value().high, 0.3 + 0.1963, 1e-4);
  EXPECT_FALSE(interval_of(row(10, {0.1}, 1), &Tally::lag_fraction));
  Row b = row(10, {0.11, 0.21, 0.31, 0.41, 0.51}, 1);
  EXPECT_NEAR(interval_of_change(a, b, &Tally::lag_fraction).value().low, 0.01, 1e-6);
  b.repeats[9] = b.repeats.extract(1).mapped();
  EXPECT_LT(interval_of_change(a, b, &Tally::lag_fraction).value().low, -0.2);
}

TEST(Sweep, TheBestSizeIsNamedOnlyWhereTheRepeatsTellItFromTheNext) {
  const Result clear = sweep_of({row(0, {0, 0, 0}, 1), row(10, {0.2, 0.21, 0.19}, 100),
                                 row(25, {0.0005, 0.0005, 0.0005}, 200), row(50, {0, 0, 0}, 300)});
  EXPECT_THAT(contenders_in(clear), ElementsAre(25));
  EXPECT_THAT(to_html(clear), HasSubstr("<td>25 m</td>"));
  const Result noisy =
      sweep_of({row(10, {0, 0.2, 0}, 100), row(25, {0, 0, 0}, 200), row(50, {0, 0, 0}, 300)});
  EXPECT_THAT(contenders_in(noisy), ElementsAre(25, 10));
  EXPECT_THAT(to_html(noisy), HasSubstr("cannot tell: 10, 25 m"));
  EXPECT_THAT(to_html(sweep_of({row(10, {0.2}, 100), row(25, {0}, 200)})),
              HasSubstr("cannot tell from one repeat"));
}

TEST(Sweep, ALongFirstWaitCountsAgainstASizeAndTooLittleDataRulesItOut) {
  Result result =
      sweep_of({row(10, {0.01}, 400), row(25, {0}, 300), row(50, {0}, 200), row(100, {0}, 100)});
  result.rows[1].repeats[1].first_wait = from_seconds(0.5);
  result.rows[2].repeats[1].crossings = 0;
  result.rows[3].repeats[1].without_view = 1;
  EXPECT_THAT(contenders_in(result), ElementsAre(10, 25));
  EXPECT_THAT(to_csv(result),
              testing::ContainsRegex("0.010000,yes,.*0.333333,yes,.*,no,town.*,no,town"));
  EXPECT_THAT(to_html(result), HasSubstr("2 of the 4 combinations have too little data"));
}

TEST(Sweep, KoltunsLoadIsFiveNeighboursOverOneCrossing) {
  Row own = row(20, {0}, 1);
  Tally& tally = own.repeats[1];
  tally.sets = tally.later_sets = 10;
  tally.set_compute_ms = 1000;
  tally.later_set_bytes = 70'000;
  tally.capacity_bytes = 10'000;
  // Each takes 0.1 s and 0.7 s, and the cell is crossed in 2.
  EXPECT_NEAR(koltun_load(own).value(), 2, 1e-9);
  EXPECT_EQ(lag_at_load(2), 0.5);
  EXPECT_EQ(lag_at_load(0.9), 0);
}

TEST(Sweep, TextStaysTextInItsFiles) {
  Result result = sweep_of({row(10, {0.25}, 100), row(10, {0.25}, 100)});
  result.rows[0].combination.trace = result.setups[0].command = "=<script>\"";
  result.maps["<script>"].add(
      Event{.kind = Event::Kind::kLag, .place = Vec3(0), .duration = from_seconds(1)});
  result.strain.cpu_share = 1;
  EXPECT_THAT(to_csv(result), HasSubstr("\n10,36,\"1mbit,9ms\",1,0,0,1,0,0.250000,"));
  EXPECT_THAT(to_csv(result), HasSubstr(",\"'=<script>\"\"\","));
  EXPECT_EQ(csv_line({"", "-1.5", "-x"}), ",-1.5,'-x\n");
  for (const std::string& text : {to_html(result), to_figure(result)})
    EXPECT_THAT(text, Not(testing::ContainsRegex("<script|nan|inf")));
  EXPECT_THAT(to_html(result), HasSubstr("load generator fell behind"));
}

TEST(Results, MergedPercentilesAreThoseOfAllTheClients) {
  const TempFolder folder;
  std::vector<std::pair<std::string, Result>> parts;
  for (const auto& [count, ms] : {std::pair{98, 10.0}, {2, 5000.0}}) {
    Result part = sweep_of({row(10, {0}, 1)}, std::to_string(count));
    Tally& tally = part.rows[0].repeats[1];
    tally.first_views_ms.assign(count, ms);
    for (int i = 0; i < count; ++i) tally.lag_durations.add(ms);
    // Another machine has another name for the server.
    part.rows[0].combination.city = std::to_string(count);
    part.setups[0].scenes = {{std::to_string(count), "0a"}};
    Json json;
    write_result(part, json);
    parts.emplace_back("part", read_result(folder.write("a.json", text_of(json))));
  }
  const Result all = merged(parts);
  ASSERT_EQ(all.rows.size(), 1);
  EXPECT_EQ(all.total().clients, 2);
  EXPECT_EQ(percentile(all.total().first_views_ms, 50), 10);
  EXPECT_EQ(percentile(all.total().first_views_ms, 99), 5000);
  EXPECT_NEAR(all.total().lag_durations.percentile_ms(98), 10, 0.05);
  EXPECT_NEAR(all.total().lag_durations.percentile_ms(99), 5000, 25);

  EXPECT_ERROR(merged({parts[0], parts[1], parts[0]}), "give each result once");
  parts[1].second.setups[0].scenes["2"] = "0b";
  EXPECT_ERROR(merged(parts), "is of another scene");
  EXPECT_ERROR(read_result(folder.write("b.json", R"({"clients":1})")), "b.json: is not a result");
  EXPECT_ERROR(read_result(folder.write("c.json", R"({"samples":{"format":1}})")),
               "c.json: is damaged");
}

TEST(Results, AreComparedCombinationByCombination) {
  const Result a = sweep_of({row(10, {0.2, 0.3}, 100), row(25, {0, 0}, 200)});
  Result b = sweep_of({row(50, {0, 0}, 1), row(10, {0.1, 0.2}, 100)});
  for (Row& own : b.rows) own.combination.engine = "exact";
  const Json both = compare_results(a, b);
  EXPECT_EQ(both["unmatched"], 2);
  EXPECT_EQ(both["setup"]["engine"]["b"], "exact");
  EXPECT_EQ(both["rows"][0]["combination"], "10 m");
  EXPECT_THAT(comparison_text(both),
              testing::ContainsRegex("lag_fraction +0.25 +0.15 +0.60 +B is lower"));
  EXPECT_ERROR(compare_results(a, sweep_of({row(99, {0}, 1)})), "no combination in common");
}

}  // namespace
}  // namespace sightline
