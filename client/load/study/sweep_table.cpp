#include "client/load/study/sweep_table.h"

#include <fmt/format.h>

#include "client/load/study/findings.h"
#include "common/report/csv.h"
#include "common/statistics.h"

namespace sightline {
namespace {

using NamedCells = std::vector<std::pair<std::string, std::string>>;

std::string share_cell(double value) {
  return fmt::format("{:.6f}", value);
}

std::string amount_cell(double value) {
  return fmt::format("{:.1f}", value);
}

NamedCells measured_cells(const Row& row) {
  const Combination& own = row.combination;
  const Tally all = row.total();
  return {{"cell_size_m", cell_size_name(own.cell_size_m)},
          {"speed_kmh", fmt::to_string(own.speed_kmh)},
          {"link", own.link},
          {"clients", fmt::to_string(all.clients)},
          {"failed", fmt::to_string(all.failed())},
          {"without_view", fmt::to_string(all.without_view)},
          {"crossings", fmt::to_string(all.crossings)},
          {"lag_events", fmt::to_string(all.lag_events)},
          {"lag_fraction", share_cell(all.lag_fraction())},
          {"lag_queueing", share_cell(all.share_of_time(all.lag.queueing))},
          {"lag_visibility", share_cell(all.share_of_time(all.lag.visibility))},
          {"lag_transfer", share_cell(all.share_of_time(all.lag.transfer))},
          {"detail_pending", share_cell(all.blur_fraction())},
          {"bytes_per_client", amount_cell(all.bytes_per_client())},
          {"bytes_per_km", amount_cell(all.bytes_per_km())},
          {"pvs_objects_mean", amount_cell(ratio(all.set_objects, all.sets))},
          {"compute_ms_mean", amount_cell(ratio(all.set_compute_ms, all.sets))},
          {"first_view_ms_p50", amount_cell(percentile(all.first_views_ms, 50))},
          {"first_view_ms_p99", amount_cell(percentile(all.first_views_ms, 99))},
          {"wait_fraction", share_cell(all.wait_fraction())},
          {"enough_data", row.has_enough_data() ? "yes" : "no"},
          {"city", own.city},
          {"trace", own.trace},
          {"engine", own.engine},
          {"culling", own.culling},
          {"instant", own.instant ? "on" : "off"},
          {"pixels", fmt::to_string(own.pixels)},
          {"clients_each", fmt::to_string(own.clients)},
          {"repeats", fmt::to_string(row.repeats.size())},
          {"reconnects", fmt::to_string(all.outages.count)},
          {"turned_away", fmt::to_string(all.turned_away)},
          {"lag_ms_p50", amount_cell(all.lag_durations.percentile_ms(50))},
          {"lag_ms_p99", amount_cell(all.lag_durations.percentile_ms(99))}};
}

NamedCells cells_of(const Row& row, const Verdict& verdict) {
  NamedCells cells = measured_cells(row);
  const auto add_interval = [&](const std::string& name, const Measure& measure, bool is_share) {
    const auto interval = interval_of(row, measure, is_share ? 1 : kInfinity);
    const auto cell = is_share ? share_cell : amount_cell;
    cells.emplace_back(name + "_low", interval ? cell(interval->low) : "");
    cells.emplace_back(name + "_high", interval ? cell(interval->high) : "");
  };
  add_interval("lag_fraction", &Tally::lag_fraction, true);
  add_interval("wait_fraction", &Tally::wait_fraction, true);
  add_interval("detail_pending", &Tally::blur_fraction, true);
  add_interval("bytes_per_km", &Tally::bytes_per_km, false);
  add_interval(
      "first_view_ms_p50", [](const Tally& t) { return percentile(t.first_views_ms, 50); }, false);
  const std::optional<double> load = koltun_load(row);
  cells.emplace_back("koltun_load", load ? share_cell(*load) : "");
  cells.emplace_back("koltun_lag_fraction", load ? share_cell(lag_at_load(*load)) : "");
  const bool is_judged = row.combination.cell_size_m > 0 && row.has_enough_data();
  cells.emplace_back("best", verdict.best() == &row                             ? "yes"
                             : std::ranges::count(verdict.contenders, &row) > 0 ? "maybe"
                             : is_judged                                        ? "no"
                                                                                : "");
  return cells;
}

NamedCells setup_cells(const Row& row, const Result& result) {
  const auto of_all = [&](const auto& fact_of) {
    std::set<std::string> values;
    for (const Setup& setup : result.setups) values.insert(std::invoke(fact_of, setup));
    values.erase("");
    return fmt::format("{}", fmt::join(values, "; "));
  };
  std::string seeds;
  for (const auto& [seed, tally] : row.repeats)
    seeds += (seeds.empty() ? "" : " ") + std::to_string(seed);
  return {{"seeds", seeds},
          {"scene_digest", of_all([&](const Setup& setup) {
             const auto scene = setup.scenes.find(row.combination.city);
             return scene != setup.scenes.end() ? scene->second : "";
           })},
          {"version", of_all(&Setup::version)},
          {"hardware", of_all(&Setup::hardware)},
          {"command", of_all(&Setup::command)}};
}

Table make_table(const Result& result, bool has_setup) {
  Table table(1);
  for (const Curve& curve : curves_of(result)) {
    const Verdict verdict = verdict_on(curve);
    for (const Row* row : curve) {
      NamedCells cells = cells_of(*row, verdict);
      if (has_setup) std::ranges::move(setup_cells(*row, result), std::back_inserter(cells));
      table.front().clear();
      table.emplace_back();
      for (auto& [name, cell] : cells) {
        table.front().push_back(std::move(name));
        table.back().push_back(std::move(cell));
      }
    }
  }
  return table;
}

}  // namespace

Table table_of(const Result& result) {
  return make_table(result, false);
}

std::string to_csv(const Result& result) {
  std::string csv;
  for (const std::vector<std::string>& row : make_table(result, true)) csv += csv_line(row);
  return csv;
}

FileKind sweep_table_kind() {
  return {"a table of results", {".csv"}, starting_with("cell_size_m,speed_kmh,link,clients,")};
}

}  // namespace sightline
