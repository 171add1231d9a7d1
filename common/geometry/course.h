#pragma once

#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

struct Ball {
  Vec3 centre{0};
  double radius = 0;

  Box bounds() const { return Box{centre, centre}.grown(radius); }
};

/// The next few steps of an eye: a straight stretch, with a little room all round. A walker that
/// gives its Gaze reports again before it leaves this. Part of the protocol.
class Course {
 public:
  static constexpr double kRoomM = 0.25;

  Course(const Vec3& eye, const Vec3& velocity, double room_m = kRoomM);

  bool contains(const Vec3& p) const;
  Box bounds() const;
  /// In plan. Zero if they meet.
  double distance_to(const Rect& area) const;

  /// Where the eye will be if it goes straight on for so much further.
  Course continued(double metres) const;

  /// A row of them that covers it, no further apart than `step_m`.
  std::vector<Ball> balls(double step_m) const;

  bool operator==(const Course&) const = default;

 private:
  Vec3 from_;
  Vec3 to_;
  double room_m_;
};

/// A client that promises no course may stray so far from where it said that it was.
constexpr double kLeastReachM = 5;

/// The eyes that the pieces sent for a position must serve, if it promises no course. A client
/// reports before it leaves them. Part of the protocol.
Box reach_of(const Vec3& eye, const Vec3& velocity, bool is_flying);

}  // namespace sightline
