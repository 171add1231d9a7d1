#include "server/import/generate/street_names.h"

#include <fmt/core.h>

#include <array>

namespace sightline {

std::string street_name(std::size_t index, StreetClass rank) {
  constexpr std::array kWords{
      "Market", "Harbour", "Mill",    "Orchard",  "Castle",  "Linden", "Station", "Meadow",
      "Bridge", "Chapel",  "Foundry", "Willow",   "Garden",  "Quarry", "Abbey",   "Cedar",
      "Canal",  "Granary", "Lantern", "Maple",    "Tannery", "Beacon", "Elm",     "Ferry",
      "Spring", "Heron",   "Museum",  "Vineyard", "Theatre", "Birch",  "Fountain"};
  constexpr std::array kPrefixes{"",       "Old ",    "New ",   "Upper ",
                                 "Lower ", "Little ", "Great ", "Long "};
  constexpr std::array kKinds{"Avenue", "Street", "Lane"};
  return fmt::format("{}{} {}", kPrefixes[index / kWords.size() % kPrefixes.size()],
                     kWords[index % kWords.size()], kKinds[static_cast<std::size_t>(rank)]);
}

}  // namespace sightline
