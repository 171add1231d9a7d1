#include "client/load/sweep.h"

#include <algorithm>

#include "common/parse_number.h"

namespace sightline {

std::vector<std::string> split_links(const std::vector<std::string>& words) {
  std::vector<std::string> links;
  for (std::string word : words) {
    std::ranges::replace(word, ';', ',');
    for (const std::string_view part : split(word, ',')) {
      const bool goes_on = (part.ends_with('s') || part.ends_with('%')) && !links.empty();
      goes_on ? links.back().append(",").append(part) : links.emplace_back(part);
    }
  }
  for (const std::string& link : links) Link::parse(link);
  return links;
}

SweepResult run_sweep(const SweepPlan& plan, const FleetSettings& settings) {
  SweepResult result;
  for (const double speed : plan.speeds_kmh) {
    for (const std::string& link : plan.links) {
      for (const double size : plan.cell_sizes_m) result.rows.push_back({size, speed, link});
    }
  }
  // Route by route, so that every combination has the same share of the ramp.
  std::vector<Traveller> travellers;
  for (std::size_t client = 0; client < plan.clients_each; ++client) {
    for (const SweepRow& row : result.rows) {
      Traveller& traveller = travellers.emplace_back(plan.traveller);
      traveller.client.cell_size_m = row.cell_size_m;
      traveller.client.speed_m_per_s = row.speed_kmh / 3.6;
      traveller.connection.link = Link::parse(row.link);
      traveller.connection.seed = traveller.route_seed = route_seed(plan.seed, client);
    }
  }

  const FleetResult fleet = run_fleet(travellers, settings);
  for (std::size_t i = 0; i < fleet.tallies.size(); ++i) {
    Tally& total = result.rows[i % result.rows.size()].tally;
    total = Tally::sum(std::array{total, fleet.tallies[i]});
  }
  result.generator_was_bottleneck = fleet.was_bottleneck();
  return result;
}

std::vector<const SweepRow*> comparable_sizes(const SweepResult& result, double speed_kmh,
                                              const std::string& link) {
  std::vector<const SweepRow*> rows;
  for (const SweepRow& row : result.rows) {
    if (row.speed_kmh == speed_kmh && row.link == link && row.cell_size_m > 0 &&
        row.has_enough_data())
      rows.push_back(&row);
  }
  return rows;
}

const SweepRow* best_fixed_size(const SweepResult& result, double speed_kmh,
                                const std::string& link) {
  std::vector<const SweepRow*> rows = comparable_sizes(result, speed_kmh, link);
  if (rows.empty()) return nullptr;
  const auto wait_of = [](const SweepRow* row) { return row->tally.wait_fraction(); };
  const double least = wait_of(std::ranges::min(rows, {}, wait_of));
  std::erase_if(rows, [&](const SweepRow* row) { return wait_of(row) > least + 1e-3; });
  return std::ranges::min(rows, {}, [](const SweepRow* row) {
    return std::pair(row->tally.bytes_per_km(), row->tally.bytes);
  });
}

}  // namespace sightline
