#pragma once

#include <set>
#include <string>
#include <vector>

namespace sightline {

/// A value for each *factor*: all that a sweep can vary.
struct Combination {
  /// The name of its file, or the address of its server.
  std::string city;
  std::string engine;
  std::string culling;
  bool instant = false;
  double pixels = 0;
  std::size_t clients = 0;
  double speed_kmh = 0;
  /// As Link::parse() takes it.
  std::string link;
  /// The name of its file; empty for none.
  std::string trace;
  /// Zero stands for auto.
  double cell_size_m = 0;

  bool operator==(const Combination&) const = default;
};

enum class Factor {
  kCity,
  kEngine,
  kCulling,
  kInstant,
  kPixels,
  kClients,
  kSpeed,
  kLink,
  kTrace,
  kCellSize
};
using Factors = std::set<Factor>;

/// Its values of those, in words.
std::string label_of(const Combination& combination, const Factors& factors);

/// Those in which some differ.
Factors varying(const std::vector<Combination>& all);

std::string cell_size_name(double cell_size_m);

}  // namespace sightline
