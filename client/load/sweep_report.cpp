#include "client/load/sweep_report.h"

#include <fmt/core.h>

#include "common/report/chart.h"
#include "common/report/html.h"
#include "common/statistics.h"

namespace sightline {
namespace {

constexpr const char* kSweepTitle = "Lag against viewcell size";

/// Nothing where there was nothing to measure.
using Measure = std::function<std::optional<double>(const Tally&)>;

std::string size_name(double cell_size_m) {
  return cell_size_m == 0 ? "auto" : fmt::format("{}", cell_size_m);
}

/// `keep` picks rows; those of one size are added together.
Series series_of(const std::string& name, const SweepPlan& plan, const SweepResult& result,
                 const Measure& measure, const std::function<bool(const SweepRow&)>& keep) {
  Series series{name};
  for (const double size : plan.cell_sizes_m) {
    std::vector<Tally> parts;
    for (const SweepRow& row : result.rows) {
      if (row.cell_size_m == size && keep(row)) parts.push_back(row.tally);
    }
    const std::optional<double> value = measure(Tally::sum(parts));
    if (value && size > 0) series.points.emplace_back(size, *value);
    if (size == 0) series.aside = value;
  }
  return series;
}

Chart chart_of(const std::string& title, const Axis& y) {
  return {
      .title = title, .x = {"cell size, m", Scale::kLogAtPoints}, .y = y, .aside_label = "auto"};
}

/// A chart for each speed, with a line for each link.
std::string charts_by_speed(const SweepPlan& plan, const SweepResult& result, const Axis& y,
                            const Measure& measure, bool needs_crossings = true) {
  std::vector<Chart> charts;
  for (const double speed : plan.speeds_kmh) {
    Chart& chart = charts.emplace_back(chart_of(fmt::format("{} km/h", speed), y));
    for (const std::string& link : plan.links) {
      chart.series.push_back(series_of(link, plan, result, measure, [&](const SweepRow& row) {
        return row.speed_kmh == speed && row.link == link &&
               (row.has_enough_data() || !needs_crossings);
      }));
    }
  }
  return charts_html(charts);
}

std::string charts_of_sets(const SweepPlan& plan, const SweepResult& result) {
  const auto chart = [&](const char* title, const char* unit, auto sum) {
    const auto measure = [&](const Tally& tally) {
      return tally.sets > 0 ? std::optional(ratio(tally.*sum, tally.sets)) : std::nullopt;
    };
    Chart made = chart_of(title, {unit});
    made.series = {series_of("", plan, result, measure,
                             [](const SweepRow& row) { return row.cell_size_m > 0; })};
    return made;
  };
  return charts_html({chart("PVS size", "objects", &Tally::set_objects),
                      chart("Compute time", "ms", &Tally::set_compute_ms)});
}

std::string best_sizes(const SweepPlan& plan, const SweepResult& result) {
  const auto figures = [](const SweepRow* row) -> std::vector<std::string> {
    if (row == nullptr || !row->has_enough_data()) return {"too little data", "–", "–", "–"};
    const Tally& tally = row->tally;
    return {fmt::format("{:.0f} m", ratio(tally.set_cell_size_m, tally.sets)),
            fmt::format("{:.2f}%", 100 * tally.wait_fraction()),
            fmt::format("{:.2f}%", 100 * tally.lag_fraction()),
            fmt::format("{:.2f}", tally.bytes_per_km() / 1e6)};
  };
  Table table{{"speed", "link", "sizes compared", "best size", "waiting", "lag", "MB a km",
               "auto's mean size", "waiting", "lag", "MB a km"}};
  for (const double speed : plan.speeds_kmh) {
    for (const std::string& link : plan.links) {
      const auto automatic = std::ranges::find_if(result.rows, [&](const SweepRow& row) {
        return row.speed_kmh == speed && row.link == link && row.cell_size_m == 0;
      });
      std::vector<std::string>& cells =
          table.emplace_back(std::vector{fmt::format("{} km/h", speed), link});
      cells.push_back(fmt::format(
          "{} of {}", comparable_sizes(result, speed, link).size(),
          std::ranges::count_if(plan.cell_sizes_m, [](double size) { return size > 0; })));
      std::ranges::copy(figures(best_fixed_size(result, speed, link)), std::back_inserter(cells));
      std::ranges::copy(
          automatic == result.rows.end() ? std::vector<std::string>(4, "–") : figures(&*automatic),
          std::back_inserter(cells));
    }
  }
  return table_html(table);
}

Table all_rows(const SweepResult& result) {
  Table table{{"cell_size_m",       "speed_kmh",        "link",
               "clients",           "failed",           "without_view",
               "crossings",         "lag_events",       "lag_fraction",
               "lag_queueing",      "lag_visibility",   "lag_transfer",
               "detail_pending",    "bytes_per_client", "bytes_per_km",
               "pvs_objects_mean",  "compute_ms_mean",  "first_view_ms_p50",
               "first_view_ms_p99", "wait_fraction",    "enough_data"}};
  for (const SweepRow& row : result.rows) {
    const auto& [size, speed, link, tally] = row;
    std::vector<std::string>& cells =
        table.emplace_back(std::vector{size_name(size), fmt::format("{}", speed), link});
    for (const std::size_t count :
         {tally.clients, tally.failed(), tally.without_view, tally.crossings, tally.lag_events})
      cells.push_back(std::to_string(count));
    for (const Clock::duration part : {tally.lag.total(), tally.lag.queueing, tally.lag.visibility,
                                       tally.lag.transfer, tally.detail_pending}) {
      cells.push_back(fmt::format("{:.6f}", tally.share_of_time(part)));
    }
    for (const double value :
         {tally.bytes_per_client(), tally.bytes_per_km(), ratio(tally.set_objects, tally.sets),
          ratio(tally.set_compute_ms, tally.sets), percentile(tally.first_views_ms, 50),
          percentile(tally.first_views_ms, 99)}) {
      cells.push_back(fmt::format("{:.1f}", value));
    }
    cells.push_back(fmt::format("{:.6f}", tally.wait_fraction()));
    cells.emplace_back(row.has_enough_data() ? "yes" : "no");
  }
  return table;
}

}  // namespace

std::string to_csv(const SweepResult& result) {
  std::string csv;
  for (const std::vector<std::string>& row : all_rows(result)) {
    // A link that parsed has only letters, digits, points, commas and per cent signs.
    for (const std::string& cell : row)
      csv += (cell.find(',') == std::string::npos ? cell : '"' + cell + '"') + ',';
    csv.back() = '\n';
  }
  return csv;
}

std::string to_html(const SweepPlan& plan, const SweepResult& result, double duration_s) {
  const auto if_viewed = [](auto value_of) -> Measure {
    return [=](const Tally& tally) {
      return tally.distance_m > 0 ? std::optional<double>(value_of(tally)) : std::nullopt;
    };
  };
  std::size_t crossings = 0;
  for (const SweepRow& row : result.rows) crossings += row.tally.crossings;

  Page page(kSweepTitle);
  page.paragraph(fmt::format(
      "Server {}. {} combinations of {} clients each travelled the same routes for {} s, and "
      "crossed {} cell boundaries. Instant Visibility was {}.",
      plan.traveller.connection.server.to_string(), result.rows.size(), plan.clients_each,
      duration_s, crossings, plan.traveller.client.uses_instant ? "on" : "off"));
  if (result.generator_was_bottleneck)
    page.warning(
        "The load generator fell behind, so some of this lag is its own. Run fewer clients, or "
        "give it more threads.");
  if (const std::size_t thin = result.thin_row_count(); thin > 0) {
    page.warning(fmt::format(
        "{} of the {} combinations have too little data: fewer crossings than clients, or a client "
        "that failed or had no view. They are left out of lag, bytes and the best size. Run for "
        "longer.",
        thin, result.rows.size()));
  }
  page.section(
      "Lag",
      "The share of the time, after the first view, spent without a complete view or stalled for "
      "one.",
      charts_by_speed(plan, result, {"% of the time", Scale::kRoot},
                      if_viewed([](const Tally& tally) { return 100 * tally.lag_fraction(); })));
  page.section(
      "Blur",
      "The share of the time, after the first view, in which nothing was missing but finer "
      "levels or textures were still to come.",
      charts_by_speed(plan, result, {"% of the time"}, if_viewed([](const Tally& tally) {
                        return 100 * tally.share_of_time(tally.detail_pending);
                      })));
  page.section(
      "The best size",
      "The fewest bytes among the sizes whose waiting is within 0.1% of the time of the least. "
      "Waiting is lag and the time to the first view together.",
      best_sizes(plan, result));
  page.section("Bytes a kilometre",
               "All that was received, the first view too, over the distance travelled.",
               charts_by_speed(plan, result, {"MB a km"}, if_viewed([](const Tally& tally) {
                                 return tally.bytes_per_km() / 1e6;
                               })));
  const auto first_view_s = [](const Tally& tally) {
    const bool all_had_one = tally.clients > 0 && tally.failed() + tally.without_view == 0;
    return all_had_one ? std::optional(percentile(tally.first_views_ms, 50) / 1000) : std::nullopt;
  };
  page.section("Time to first view", "The median, from connecting until the picture is complete.",
               charts_by_speed(plan, result, {"s", Scale::kLog}, first_view_s, false));
  page.section("The sets", "Means over every cell sent.", charts_of_sets(plan, result));
  page.section("Every combination", "The same as results.csv.", table_html(all_rows(result)));
  return page.to_html();
}

FileKind sweep_table_kind() {
  return {"a table of results", {".csv"}, starting_with("cell_size_m,speed_kmh,link,clients,")};
}

FileKind sweep_report_kind() {
  return Page::kind("a sweep's report", kSweepTitle);
}

}  // namespace sightline
