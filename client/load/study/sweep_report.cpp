#include "client/load/study/sweep_report.h"

#include <fmt/format.h>

#include "client/load/study/sweep_charts.h"
#include "client/load/study/sweep_table.h"
#include "common/statistics.h"

namespace sightline {
namespace {

constexpr const char* kSweepTitle = "Lag against viewcell size";

Plot lag_plot() {
  return {{"lag, % of the time", Scale::kRoot}, &Tally::lag_fraction, 100, 1, true, true};
}

Plot blur_plot() {
  return {{"blur, % of the time"}, &Tally::blur_fraction, 100, 1};
}

std::string rows_html(const ChartRows& rows) {
  std::string html;
  for (const std::vector<Chart>& row : rows) html += charts_html(row);
  return html;
}

std::string size_of(const Row* row) {
  return label_of(row->combination, {Factor::kCellSize});
}

std::string verdict_in_words(const Verdict& verdict) {
  if (verdict.sizes_compared < 2) return "too little data";
  if (verdict.best() != nullptr) return size_of(verdict.best());
  if (verdict.contenders.front()->repeats.size() < 2) return "cannot tell from one repeat";
  std::vector<double> sizes(verdict.contenders.size());
  std::ranges::transform(verdict.contenders, sizes.begin(),
                         [](const Row* row) { return row->combination.cell_size_m; });
  std::ranges::sort(sizes);
  return fmt::format("cannot tell: {} m", fmt::join(sizes, ", "));
}

std::string best_sizes(const Result& result) {
  Factors factors = result.varying_factors();
  factors.erase(Factor::kCellSize);
  factors.insert(Factor::kSpeed);
  Table table{{"combination", "best size", "least waiting", "its MB a km", "auto's waiting",
               "auto less the least", "auto's MB a km", "auto's mean size"}};
  for (const Curve& curve : curves_of(result)) {
    const Verdict verdict = verdict_on(curve);
    std::vector<std::string>& cells = table.emplace_back(8, "–");
    cells[0] = label_of(curve.front()->combination, factors);
    cells[1] = verdict_in_words(verdict);
    const Row* least = verdict.least_waiting;
    if (least != nullptr) {
      cells[2] = fmt::format("{:.2f}% at {}", 100 * least->total().wait_fraction(), size_of(least));
      cells[3] = fmt::format("{:.2f}", least->total().bytes_per_km() / 1e6);
    }
    const Row& automatic = *curve.front();
    if (automatic.combination.cell_size_m > 0 || !automatic.has_enough_data()) continue;
    const Tally own = automatic.total();
    cells[4] = fmt::format("{:.2f}%", 100 * own.wait_fraction());
    cells[6] = fmt::format("{:.2f}", own.bytes_per_km() / 1e6);
    cells[7] = fmt::format("{:.0f} m", own.cell_size_m());
    if (least == nullptr) continue;
    cells[5] = fmt::format("{:+.2f}", 100 * (own.wait_fraction() - least->total().wait_fraction()));
    if (const auto change = interval_of_change(*least, automatic, &Tally::wait_fraction))
      cells[5] += fmt::format(" ± {:.2f}", 50 * (change->high - change->low));
  }
  return R"(<div class="words">)" + table_html(table) + "</div>";
}

std::string setups_html(const Result& result) {
  std::string html;
  for (const Setup& setup : result.setups) {
    Table table{{"command", setup.command},
                {"version", fmt::format("{}, build {}", setup.version, setup.build)},
                {"seeds", fmt::format("{}", fmt::join(setup.seeds, ", "))},
                {"hardware", setup.hardware},
                {"started", setup.started}};
    for (const auto& [name, digest] : setup.scenes)
      table.push_back({"scene", fmt::format("{}: {}", name, digest)});
    for (const auto& [name, digest] : setup.traces)
      table.push_back({"trace", fmt::format("{}: {}", name, digest)});
    if (!setup.route.empty()) table.push_back({"route", setup.route});
    html += R"(<div class="words">)" + table_html(table) + "</div>";
  }
  return html;
}

std::string introduction(const Result& result) {
  Factors fixed;
  for (int i = 0; i <= static_cast<int>(Factor::kCellSize); ++i)
    fixed.insert(static_cast<Factor>(i));
  for (const Factor factor : result.varying_factors()) fixed.erase(factor);
  std::size_t repeats = 0;
  for (const Row& row : result.rows) repeats = std::max(repeats, row.repeats.size());
  const Tally all = result.total();
  return fmt::format(
      "{} clients in {} combinations travelled the same routes, and crossed {} cell boundaries. "
      "All had: {}. {}",
      all.clients, result.rows.size(), all.crossings,
      label_of(result.rows.front().combination, fixed),
      repeats > 1
          ? fmt::format(
                "Bars are 95% confidence intervals over {} repeats, each with other routes.",
                repeats)
          : "There was one repeat, so there are no confidence intervals; --repeats gives those.");
}

}  // namespace

std::vector<std::string> doubts_about(const Result& result) {
  std::vector<std::string> doubts;
  if (!result.is_finished)
    doubts.emplace_back("The sweep is not finished. The same command goes on with it.");
  if (result.strain.was_bottleneck())
    doubts.emplace_back(
        "The load generator fell behind, so some of this lag is its own. Run fewer clients "
        "--at-once, or give it more --threads.");
  const Tally all = result.total();
  if (all.turned_away > 0 ||
      (all.lag.queueing > all.lag.total() / 4 && all.share_of_time(all.lag.queueing) > kEqualWait))
    doubts.emplace_back(
        "The server was overloaded, so combinations held each other up. Unless that is what you "
        "are measuring, run fewer clients --at-once.");
  if (const auto thin = std::ranges::count(result.rows, false, &Row::has_enough_data); thin > 0) {
    doubts.push_back(fmt::format(
        "{} of the {} combinations have too little data: fewer crossings than clients, or a client "
        "that failed or had no view. They are left out of lag, bytes and the best size. Run for "
        "longer.",
        thin, result.rows.size()));
  }
  return doubts;
}

std::string to_html(const Result& result) {
  const auto plotted = [&](const Plot& plot) {
    return rows_html(charts_against_size(result, plot));
  };
  Page page(kSweepTitle);
  page.paragraph(introduction(result));
  for (const std::string& doubt : doubts_about(result)) page.warning(doubt);
  page.section("Lag",
               "The share of the time, after the first view, spent without a complete view or "
               "stalled for one. "
               "Dashed lines are what Koltun et al. (2001) would expect: no lag while five "
               "neighbours can be computed "
               "and sent, at the link's mean rate, in the time that it takes to cross a cell.",
               plotted(lag_plot()));
  page.section("Blur",
               "The share of the time, after the first view, in which nothing was missing but "
               "finer levels or textures were still to come.",
               plotted(blur_plot()));
  page.section("The best size",
               "Waiting is lag and the time to the first view together. The best size has the "
               "fewest bytes among those "
               "whose waiting is within 0.1% of the time of the least. It is named only if the "
               "repeats tell it from every other.",
               best_sizes(result));
  page.section("How long lag lasts", "For each size, over all links and other factors.",
               rows_html(charts_of_lag_durations(result)));
  std::string maps;
  for (const auto& [city, map] : result.maps) maps += map.to_svg(city);
  page.section("Where lag happens",
               "Grey is where clients went. The area of a disc is the lag that began there, over "
               "all combinations.",
               R"(<div class="charts">)" + maps + "</div>");
  page.section("Bytes a kilometre",
               "All that was received, the first view too, over the distance travelled.",
               plotted({{"MB a km"}, &Tally::bytes_per_km, 1e-6}));
  const auto first_view_ms = [](const Tally& tally) {
    return percentile(tally.first_views_ms, 50);
  };
  page.section("Time to first view", "The median, from connecting until the picture is complete.",
               plotted({{"s", Scale::kLog}, first_view_ms, 1e-3, kInfinity, false}));
  page.section("The sets", "Means over every cell sent.", rows_html(charts_of_sets(result)));
  page.section(
      "To repeat it",
      "Digests tell whether scenes and traces are the same. The hardware is the load generator's.",
      setups_html(result));
  page.section("Every combination", "As in results.csv.", table_html(table_of(result)));
  return page.to_html();
}

std::string to_figure(const Result& result) {
  const ChartRows lag = charts_against_size(result, lag_plot());
  const ChartRows blur = charts_against_size(result, blur_plot());
  ChartRows rows;
  for (std::size_t city = 0; city < lag.size(); ++city)
    rows.insert(rows.end(), {lag[city], blur[city]});
  return figure_svg(kSweepTitle, rows);
}

FileKind sweep_report_kind() {
  return Page::kind("a sweep's report", kSweepTitle);
}

FileKind sweep_figure_kind() {
  return figure_kind(kSweepTitle);
}

}  // namespace sightline
