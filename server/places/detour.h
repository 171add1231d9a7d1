#pragma once

#include "server/routing/tours.h"

namespace sightline {

/// Finds ways round buildings, by A* on a lattice (Hart, Nilsson and Raphael 1968).
class Detours {
 public:
  /// A little less than a walker keeps, so that a recorded walk needs no detour.
  static constexpr double kClearanceM = 0.25;

  struct Result {
    /// The corners on the way, and then its end. Empty if none was found.
    std::vector<Vec2> way;
    /// The end is in a yard that has no way in.
    bool is_enclosed = false;
  };

  Detours(const Tours& tours, const Checkpoint& checkpoint)
      : tours_(tours), checkpoint_(checkpoint) {}

  Result find(const Vec2& from, const Vec2& to);

 private:
  std::vector<Vec2> pulled_tight(Vec2 from, const std::vector<Vec2>& way) const;

  const Tours& tours_;
  const Checkpoint& checkpoint_;
  /// Of the lattice's points, over all searches: a few seconds' worth.
  std::size_t visits_left_ = 500'000;
};

}  // namespace sightline
