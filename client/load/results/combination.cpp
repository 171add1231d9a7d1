#include "client/load/results/combination.h"

#include <fmt/format.h>

namespace sightline {
namespace {

/// In the order of Factor.
std::vector<std::string> words_of(const Combination& c) {
  return {c.city,
          c.engine,
          "culling " + c.culling,
          c.instant ? "instant on" : "instant off",
          fmt::format("{} px", c.pixels),
          fmt::format("{} client{}", c.clients, c.clients == 1 ? "" : "s"),
          fmt::format("{} km/h", c.speed_kmh),
          c.link,
          c.trace,
          cell_size_name(c.cell_size_m) + (c.cell_size_m > 0 ? " m" : "")};
}

}  // namespace

std::string label_of(const Combination& combination, const Factors& factors) {
  const std::vector<std::string> all = words_of(combination);
  std::vector<std::string> words;
  for (const Factor factor : factors) {
    if (const std::string& word = all[static_cast<int>(factor)]; !word.empty())
      words.push_back(word);
  }
  return fmt::format("{}", fmt::join(words, ", "));
}

Factors varying(const std::vector<Combination>& all) {
  Factors factors;
  for (const Combination& combination : all) {
    const std::vector<std::string> first = words_of(all.front());
    const std::vector<std::string> own = words_of(combination);
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (own[i] != first[i]) factors.insert(static_cast<Factor>(i));
    }
  }
  return factors;
}

std::string cell_size_name(double cell_size_m) {
  return cell_size_m == 0 ? "auto" : fmt::format("{}", cell_size_m);
}

}  // namespace sightline
