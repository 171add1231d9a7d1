// Cutting and shrinking convex, anticlockwise rings.
#pragma once

#include <optional>
#include <span>

#include "common/geometry/geometry.h"

namespace sightline {

/// A directed line. `direction` has unit length.
struct Line {
  Vec2 point;
  Vec2 direction;

  static Line through(const Vec2& from, const Vec2& to) {
    return {from, glm::normalize(to - from)};
  }

  /// Positive to the left.
  double distance(const Vec2& p) const { return cross(direction, p - point); }
  Line moved_left(double metres) const { return {point + metres * left_of(direction), direction}; }
  Line reversed() const { return {point, -direction}; }
};

/// The lines must not be parallel.
Vec2 intersection(const Line& a, const Line& b);

/// Whether every corner of a simple ring turns left.
bool is_convex(const Ring& ring);

/// Zero for a point within it.
double distance_to_convex(const Ring& ring, const Vec2& p);

/// The part of the ring to the left of `line`; empty if there is none.
Ring keep_left(const Ring& ring, const Line& line);

/// Moves each edge inwards by its distance. Nothing if an edge would vanish, so that the corners of
/// the result always match those of `ring`.
std::optional<Ring> inset(const Ring& ring, std::span<const double> distances);
std::optional<Ring> inset(const Ring& ring, double distance);

/// Anticlockwise. It has fewer than three corners if the points are in a line.
Ring convex_hull(std::vector<Vec2> points);

/// The mean of the corners.
Vec2 middle_of(const Ring& ring);

}  // namespace sightline
