#include "client/load/study/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "common/parse_number.h"

namespace sightline {
namespace {

template <typename Values, typename Member>
void vary(std::vector<Combination>& all, Member Combination::*factor, const Values& values) {
  if (values.empty()) return;
  for (const Combination& combination : std::exchange(all, {})) {
    for (const auto& value : values) all.emplace_back(combination).*factor = value;
  }
}

std::vector<Combination> combinations_at(const Site& site, const SweepPlan& plan) {
  std::vector<std::string> traces;
  traces.reserve(plan.traces.size());
  for (const auto& [name, trace] : plan.traces) traces.push_back(name);
  std::vector<Combination> all{{site.city, site.served.engine, site.served.culling}};
  vary(all, &Combination::instant, plan.instant_modes);
  vary(all, &Combination::pixels, plan.pixels);
  vary(all, &Combination::clients, plan.client_counts);
  vary(all, &Combination::speed_kmh, plan.speeds_kmh);
  vary(all, &Combination::link, plan.links);
  vary(all, &Combination::trace, traces);
  vary(all, &Combination::cell_size_m, plan.cell_sizes_m);
  return all;
}

}  // namespace

std::vector<Sitting> SweepPlan::sittings() const {
  // Slowly, so that no first view waits for another, and the server does not take them for a crowd.
  constexpr double kJoinsEachSecond = 8;
  // Sizes that are to be compared stay together, where they fit.
  const std::size_t most =
      client_counts.size() > 1 ? 1 : std::max<std::size_t>(at_once / client_counts.front(), 1);
  const std::size_t each = most < cell_sizes_m.size() ? most : most - most % cell_sizes_m.size();
  std::vector<Sitting> all;
  for (const std::uint64_t seed : seeds) {
    for (const Site& site : sites) {
      const std::vector<Combination> combinations = combinations_at(site, *this);
      const std::size_t sittings = (combinations.size() + each - 1) / each;
      for (std::size_t i = 0; i < sittings; ++i) {
        const auto part = std::span(combinations)
                              .subspan(i * each, std::min(each, combinations.size() - i * each));
        const auto clients = static_cast<double>(part.size() * part.front().clients);
        all.push_back({&site,
                       seed,
                       {part.begin(), part.end()},
                       ramp_s.value_or(std::min(clients / kJoinsEachSecond, duration_s))});
      }
    }
  }
  return all;
}

/// They join route by route. All on one route stay equally long, and so meet the same stretch of it
/// and of a trace. Their order is shuffled, as the first finds the server's caches cold.
std::pair<std::vector<Traveller>, std::vector<std::size_t>> SweepPlan::travellers_of(
    const Sitting& sitting, const Address& server) const {
  const std::size_t routes = sitting.combinations.front().clients;
  std::vector<std::size_t> order(sitting.combinations.size());
  std::iota(order.begin(), order.end(), 0);
  Random random(sitting.seed);
  std::vector<Traveller> travellers;
  std::vector<std::size_t> indices;
  for (std::size_t route = 0; route < routes; ++route) {
    for (std::size_t i = order.size(); i > 1; --i) std::swap(order[i - 1], order[random.below(i)]);
    for (const std::size_t index : order) {
      const Combination& combination = sitting.combinations[index];
      Traveller& own = travellers.emplace_back(traveller);
      own.given_route = sitting.site->route;
      own.stay_s = duration_s + sitting.ramp_s * static_cast<double>(routes - route - 1) /
                                    static_cast<double>(routes);
      own.client.uses_instant = combination.instant;
      own.client.detail_tolerance_radians *= combination.pixels;
      own.client.speed_m_per_s = combination.speed_kmh / 3.6;
      own.client.cell_size_m = combination.cell_size_m;
      own.connection.server = server;
      own.connection.link = Link::parse(combination.link);
      if (!traces.empty()) own.connection.trace = traces.at(combination.trace);
      own.connection.seed = own.route_seed = route_seed(sitting.seed, route);
      indices.push_back(index);
    }
  }
  return {std::move(travellers), std::move(indices)};
}

Digest SweepPlan::digest() const {
  const ClientSettings& client = traveller.client;
  std::string words =
      fmt::format("{} | {} | {} | {} | {} | {} | {} {} {} {} {} {} {} {} {}",
                  fmt::join(std::vector<int>(instant_modes.begin(), instant_modes.end()), " "),
                  fmt::join(pixels, " "), fmt::join(client_counts, " "), fmt::join(speeds_kmh, " "),
                  fmt::join(links, " "), fmt::join(cell_sizes_m, " "), duration_s,
                  ramp_s.value_or(-1), at_once, traveller.aspect, client.detail_tolerance_radians,
                  client.memory_budget_bytes, client.takes_textures,
                  traveller.connection.spreads_trace, traveller.connection.uses_web_socket);
  for (const Site& site : sites) {
    words +=
        fmt::format(" | {} {} {} {} {}", site.city, site.served.scene_digest, site.served.engine,
                    site.served.culling, site.route ? in_hex(site.route->digest) : "");
  }
  for (const auto& [name, trace] : traces)
    words += fmt::format(" | {} {}", name, in_hex(trace->digest()));
  return extended(Digest::kOfNothing, words);
}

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

}  // namespace sightline
