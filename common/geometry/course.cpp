#include "common/geometry/course.h"

#include <algorithm>

namespace sightline {
namespace {

constexpr double kLeastLengthM = 5;
constexpr double kLeastSeconds = 0.25;

}  // namespace

Course::Course(const Vec3& eye, const Vec3& velocity, double room_m)
    : from_(eye), to_(eye), room_m_(room_m) {
  if (const double speed = glm::length(velocity); speed > 0)
    to_ += velocity / speed * std::max(kLeastLengthM, speed * kLeastSeconds);
}

bool Course::contains(const Vec3& p) const {
  const Vec3 way = to_ - from_;
  const double share = way == Vec3(0) ? 0 : glm::dot(p - from_, way) / glm::dot(way, way);
  return glm::distance(p, from_ + way * std::clamp(share, 0.0, 1.0)) <= room_m_;
}

Box Course::bounds() const {
  return Box{glm::min(from_, to_), glm::max(from_, to_)}.grown(room_m_);
}

double Course::distance_to(const Rect& area) const {
  double distance = area.distance_to(Vec2(from_));
  for_each_edge(corners_of(area), [&](const Vec2& a, const Vec2& b) {
    distance = std::min(distance, segment_distance(a, b, from_, to_));
  });
  return std::max(distance - room_m_, 0.0);
}

Course Course::continued(double metres) const {
  Course further = *this;
  if (from_ != to_) further.to_ += glm::normalize(to_ - from_) * metres;
  further.from_ = to_;
  return further;
}

std::vector<Ball> Course::balls(double step_m) const {
  constexpr double kMostSteps = 40;  // A client may claim any speed.
  const double length = glm::distance(from_, to_);
  if (length <= step_m) return {{(from_ + to_) / 2.0, length / 2 + room_m_}};
  const double steps = std::min(std::ceil(length / step_m), kMostSteps);
  std::vector<Ball> row;
  for (int i = 0; i <= steps; ++i)
    row.push_back({glm::mix(from_, to_, i / steps), std::hypot(length / steps / 2, room_m_)});
  return row;
}

Box reach_of(const Vec3& eye, const Vec3& velocity, bool is_flying) {
  const double across = std::max(kLeastReachM, glm::length(velocity) / 4);
  const Vec3 half{across, across, is_flying ? across : 1};
  return {eye - half, eye + half};
}

}  // namespace sightline
