#include "client/core/route.h"

#include <algorithm>

namespace sightline {

Route::Route(Path path) : path_(std::move(path)), distances_{0} {
  path_.erase(std::unique(path_.begin(), path_.end()), path_.end());
  for (std::size_t i = 1; i < path_.size(); ++i) {
    distances_.push_back(distances_.back() + glm::distance(path_[i - 1], path_[i]));
  }
}

Vec3 Route::point_at(double metres) const {
  if (path_.size() == 1) return path_.front();
  const double along = std::abs(std::remainder(metres, 2 * length_m()));
  const auto i =
      std::upper_bound(distances_.begin() + 1, distances_.end() - 1, along) - distances_.begin();
  const double share = (along - distances_[i - 1]) / (distances_[i] - distances_[i - 1]);
  return path_[i - 1] + share * (path_[i] - path_[i - 1]);
}

Vec3 Route::direction_at(double metres) const {
  const Vec3 step = point_at(metres + 0.1) - point_at(metres);
  return step == Vec3(0) ? step : glm::normalize(step);
}

double Route::place_of(const Vec2& p, double about_m) const {
  std::pair best{kInfinity, 0.0};
  for (std::size_t i = 1; i < path_.size(); ++i) {
    const Vec2 from = path_[i - 1];
    const Vec2 nearest = from == Vec2(path_[i]) ? from : closest_on_segment(p, from, path_[i]);
    const double there = distances_[i - 1] + glm::distance(from, nearest);
    // On the way there, and on the way back, in the lap that it is on.
    const double lap = 2 * length_m() * std::floor(about_m / (2 * length_m()));
    for (const double along : {lap + there, lap + 2 * length_m() - there})
      best = std::min(best, {glm::distance(p, nearest) + 0.05 * std::abs(along - about_m), along});
  }
  return best.second;
}

double Route::heading_at(double metres) const {
  constexpr int kLookAheadM = 14;
  Vec3 sum{0};
  for (int ahead = 2; ahead <= kLookAheadM; ahead += 2)
    sum += point_at(metres + ahead) - point_at(std::max(metres - ahead / 2.0, 0.0));
  return std::atan2(sum.y, sum.x);
}

}  // namespace sightline
