#include "client/load/study/sweep_charts.h"

#include "common/statistics.h"

namespace sightline {
namespace {

/// It is added if there is none.
template <typename Item>
Item& item_named(std::vector<Item>& items, std::string Item::*key, const std::string& name) {
  const auto found = std::ranges::find(items, name, key);
  if (found != items.end()) return *found;
  items.emplace_back().*key = name;
  return items.back();
}

/// Rows of charts that are made as they are asked for.
class ChartGrid {
 public:
  explicit ChartGrid(const Result& result)
      : has_cities_(result.varying_factors().contains(Factor::kCity)) {}

  Chart& chart(const std::string& city, const std::string& title) {
    const auto [entry, is_new] = row_of_.try_emplace(city, rows.size());
    if (is_new) rows.emplace_back();
    return item_named(rows[entry->second], &Chart::title,
                      has_cities_ ? city + ", " + title : title);
  }

  Chart& chart(const Combination& own) { return chart(own.city, label_of(own, {Factor::kSpeed})); }

  ChartRows rows;

 private:
  bool has_cities_;
  std::map<std::string, std::size_t> row_of_;
};

void set_against_size(Chart& chart, const Axis& y) {
  chart.x = {"cell size, m", Scale::kLogAtPoints};
  chart.y = y;
  chart.aside_label = "auto";
}

void add_point(Series& series, const Row& row, const Plot& plot) {
  const double size = row.combination.cell_size_m;
  const Tally all = row.total();
  if (all.clients == 0 || all.failed() + all.without_view > 0 ||
      (plot.needs_crossings && !row.has_enough_data()))
    return;
  const double value = plot.scale * plot.measure(all);
  size > 0 ? void(series.points.emplace_back(size, value)) : void(series.aside = value);
  if (const auto interval = interval_of(row, plot.measure, plot.most))
    series.intervals.emplace_back(size, plot.scale * interval->low, plot.scale * interval->high);
  if (const auto load = plot.has_prediction ? koltun_load(row) : std::nullopt)
    series.predicted.emplace_back(size, plot.scale * lag_at_load(*load));
}

}  // namespace

ChartRows charts_against_size(const Result& result, const Plot& plot) {
  Factors of_lines = result.varying_factors();
  for (const Factor factor : {Factor::kCity, Factor::kSpeed, Factor::kCellSize})
    of_lines.erase(factor);
  if (of_lines.empty()) of_lines = {Factor::kLink, Factor::kTrace};
  ChartGrid grid(result);
  for (const Curve& curve : curves_of(result)) {
    const Combination& own = curve.front()->combination;
    Chart& chart = grid.chart(own);
    set_against_size(chart, plot.axis);
    Series& series = item_named(chart.series, &Series::name, label_of(own, of_lines));
    for (const Row* row : curve) add_point(series, *row, plot);
  }
  return std::move(grid.rows);
}

ChartRows charts_of_lag_durations(const Result& result) {
  std::map<std::tuple<std::string, double, double>, Tally> pooled;
  for (const Row& row : result.rows) {
    const Combination& own = row.combination;
    pooled[{own.city, own.speed_kmh, own.cell_size_m}].add(row.total());
  }
  ChartGrid grid(result);
  for (const Curve& curve : curves_of(result)) {
    for (const Row* row : curve) {
      const Combination& own = row->combination;
      Chart& chart = grid.chart(own);
      chart.x = {"duration, s", Scale::kLog};
      chart.y = {"lags an hour that last at least so long", Scale::kRoot};
      Series& series = item_named(chart.series, &Series::name, label_of(own, {Factor::kCellSize}));
      const Tally& all = pooled[{own.city, own.speed_kmh, own.cell_size_m}];
      series.is_staircase = true;
      series.points.clear();
      constexpr double kShortestS = 0.01;
      std::size_t longer = all.lag_durations.total();
      for (const auto& [bin, count] : all.lag_durations.counts) {
        const double duration_s = std::max(Histogram::ms_of(bin) / 1000, kShortestS);
        if (series.points.empty())
          series.points.emplace_back(kShortestS, ratio(longer, seconds(all.time) / 3600));
        series.points.emplace_back(duration_s, series.points.back().y);
        series.points.emplace_back(duration_s, ratio(longer -= count, seconds(all.time) / 3600));
      }
    }
  }
  return std::move(grid.rows);
}

ChartRows charts_of_sets(const Result& result) {
  Factors of_lines = result.varying_factors();
  std::erase_if(of_lines, [](Factor factor) {
    return factor != Factor::kEngine && factor != Factor::kCulling && factor != Factor::kPixels;
  });
  std::map<std::tuple<std::string, std::string, double>, Tally> pooled;
  for (const Row& row : result.rows) {
    const Combination& own = row.combination;
    if (own.cell_size_m > 0)
      pooled[{own.city, label_of(own, of_lines), own.cell_size_m}].add(row.total());
  }
  ChartGrid grid(result);
  for (const auto& entry : pooled) {
    const auto add = [&](const char* title, const char* unit, double sum) {
      Chart& chart = grid.chart(std::get<0>(entry.first), title);
      set_against_size(chart, {unit});
      Series& series = item_named(chart.series, &Series::name, std::get<1>(entry.first));
      if (entry.second.sets > 0)
        series.points.emplace_back(std::get<2>(entry.first), ratio(sum, entry.second.sets));
    };
    add("PVS size", "objects", static_cast<double>(entry.second.set_objects));
    add("Compute time", "ms", entry.second.set_compute_ms);
  }
  return std::move(grid.rows);
}

}  // namespace sightline
