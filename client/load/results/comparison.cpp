#include "client/load/results/comparison.h"

#include <fmt/format.h>

#include "client/load/results/interval.h"
#include "common/error.h"
#include "common/statistics.h"

namespace sightline {
namespace {

const std::vector<std::pair<const char*, Measure>>& compared_measures() {
  static const std::vector<std::pair<const char*, Measure>> measures{
      {"clients", [](const Tally& t) { return static_cast<double>(t.clients); }},
      {"failed", [](const Tally& t) { return static_cast<double>(t.failed()); }},
      {"wait_fraction", &Tally::wait_fraction},
      {"lag_fraction", &Tally::lag_fraction},
      {"detail_pending_fraction", &Tally::blur_fraction},
      {"lag_ms_p99", [](const Tally& t) { return t.lag_durations.percentile_ms(99); }},
      {"first_view_ms_p50", [](const Tally& t) { return percentile(t.first_views_ms, 50); }},
      {"first_view_ms_p99", [](const Tally& t) { return percentile(t.first_views_ms, 99); }},
      {"bytes_per_client", &Tally::bytes_per_client},
      {"bytes_per_km", &Tally::bytes_per_km},
      {"cell_size_m_mean", &Tally::cell_size_m}};
  return measures;
}

/// Each fact has all the values that it takes.
std::map<std::string, std::set<std::string>> facts_of(const Result& result) {
  std::map<std::string, std::set<std::string>> facts;
  for (const Setup& setup : result.setups) {
    facts["command"].insert(setup.command);
    facts["version"].insert(fmt::format("{}, build {}", setup.version, setup.build));
    facts["hardware"].insert(setup.hardware);
    facts["route"].insert(setup.route);
    for (const std::uint64_t seed : setup.seeds) facts["seeds"].insert(std::to_string(seed));
    for (const auto& [name, digest] : setup.scenes) facts["scenes"].insert(digest);
    for (const auto& [name, digest] : setup.traces) facts["traces"].insert(digest);
  }
  for (const Row& row : result.rows) {
    facts["engine"].insert(row.combination.engine);
    facts["culling"].insert(row.combination.culling);
  }
  return facts;
}

Json differing_facts(const Result& a, const Result& b) {
  std::array facts{facts_of(a), facts_of(b)};
  Json differing = Json::object();
  for (const char* key : {"command", "version", "scenes", "engine", "culling", "traces", "route",
                          "seeds", "hardware"}) {
    const auto said = [&](int i) { return fmt::format("{}", fmt::join(facts[i][key], "; ")); };
    if (said(0) != said(1)) differing[key] = {{"a", said(0)}, {"b", said(1)}};
  }
  return differing;
}

Json figures_of(const Row& a, const Row& b) {
  Json figures;
  for (const auto& [name, measure] : compared_measures()) {
    const bool is_count = figures.size() < 2;
    const auto change = is_count ? std::nullopt : interval_of_change(a, b, measure);
    figures[name] = {{"a", measure(a.total())},
                     {"b", measure(b.total())},
                     {"change_interval", change ? Json{change->low, change->high} : Json()}};
  }
  return figures;
}

std::string in_few_digits(double value) {
  return std::abs(value) >= 1000 ? fmt::format("{:.0f}", value) : fmt::format("{:.4g}", value);
}

}  // namespace

Json compare_results(const Result& a, const Result& b) {
  const Factors of_a = a.varying_factors();
  const Factors of_b = b.varying_factors();
  Factors either = of_a;
  either.insert(of_b.begin(), of_b.end());
  Json rows = Json::array();
  for (const Row& first : a.rows) {
    for (const Row& second : b.rows) {
      const std::string label = label_of(first.combination, either);
      if (label == label_of(second.combination, either))
        rows.push_back({{"combination", label}, {"figures", figures_of(first, second)}});
    }
  }
  if (rows.empty())
    throw Error("the two have no combination in common; sweep both with the same lists");
  return {{"setup", differing_facts(a, b)},
          {"rows", rows},
          {"unmatched", a.rows.size() + b.rows.size() - 2 * rows.size()}};
}

std::string comparison_text(const Json& comparison) {
  std::string text;
  for (const auto& [fact, values] : comparison["setup"].items()) {
    text +=
        fmt::format("{:<10}A: {}\n{:<10}B: {}\n", fact, printable(values["a"].get<std::string>()),
                    "", printable(values["b"].get<std::string>()));
  }
  for (const Json& row : comparison["rows"]) {
    if (const std::string label = row["combination"]; !label.empty())
      text += '\n' + printable(label);
    text += fmt::format("\n  {:<24}{:>12}{:>12}{:>9}\n", "", "A", "B", "B / A");
    for (const auto& [name, figure] : row["figures"].items()) {
      const double a = figure["a"];
      const double b = figure["b"];
      text += fmt::format("  {:<24}{:>12}{:>12}{:>9}", name, in_few_digits(a), in_few_digits(b),
                          a != 0 ? fmt::format("{:.2f}", b / a) : "-");
      if (const Json& change = figure["change_interval"]; !change.is_null()) {
        text += fmt::format("  {:<13} {} to {}",
                            change[0] > 0   ? "B is higher:"
                            : change[1] < 0 ? "B is lower:"
                                            : "cannot tell:",
                            in_few_digits(change[0]), in_few_digits(change[1]));
      }
      text += '\n';
    }
  }
  if (const std::size_t count = comparison["unmatched"]; count > 0)
    text += fmt::format("\n{} combinations are in only one of the two.\n", count);
  return text;
}

}  // namespace sightline
