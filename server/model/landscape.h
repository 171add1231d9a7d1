// What a walker must know besides the ground and the buildings: where the water is, and the
// bridges.
#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// The surface of a bridge, or of a ramp up to one.
struct Deck {
  Path centre_line;
  double width = 0;
};

class Landscape {
 public:
  Landscape() = default;
  /// The waters may overlap.
  Landscape(std::span<const Polygon> waters, std::span<const Deck> decks);

  bool is_water(const Vec2& p) const;

  /// The height of the highest deck within `margin` of `p` that is no higher than `limit`.
  std::optional<double> deck_at(const Vec2& p, double margin = 0, double limit = kInfinity) const;
  /// Round all their surfaces within `area`; empty if there are none.
  Box decks_in(const Rect& area) const;

 private:
  struct Span {
    Vec3 from;
    Vec3 to;
    double half_width = 0;
  };
  /// All that reaches into one range of y.
  struct Strip {
    std::vector<std::pair<Vec2, Vec2>> shores;
    std::vector<Span> spans;
  };

  std::unordered_map<std::int64_t, Strip> strips_;
};

}  // namespace sightline
