#include "server/streaming/cell_planner.h"

#include <algorithm>

namespace sightline {
namespace {

/// Few, so that clients share cached sets.
constexpr std::array kSizesM{10.0, 25.0, 50.0, 100.0, 200.0};

double size_for(double speed, const CellPlanner::Conditions& conditions) {
  // About what a street that opens onto a square brings into view.
  constexpr double kBurstBytes = 200'000;
  constexpr double kServerSeconds = 0.05;
  const LinkEstimate link = conditions.link.value_or(LinkEstimate{kInfinity, 0});
  double needed = speed * (kServerSeconds + link.round_trip_s + kBurstBytes / link.bytes_per_s);
  constexpr double kClientsPerMetre = 10;
  constexpr double kEnoughForAnyCrowdM = 100;
  const double crowd = conditions.server_load > 0.75 ? kInfinity : conditions.clients_per_worker;
  needed = std::max(needed, std::min(crowd / kClientsPerMetre, kEnoughForAnyCrowdM));
  return *std::lower_bound(kSizesM.begin(), kSizesM.end() - 1, needed);
}

/// A walker may turn, so cells behind are slower to reach but not unreachable.
double seconds_to_reach(const Viewcell& cell, const Vec3& eye, const Vec3& velocity) {
  const Vec3 way = glm::clamp(eye, cell.min, cell.max) - eye;
  const double distance = glm::length(way);
  if (distance == 0) return 0;
  const double any_direction = 1 + 0.1 * glm::length(velocity);
  return distance / (any_direction + std::max(0.0, glm::dot(velocity, way) / distance));
}

}  // namespace

CellPlanner::CellPlanner(double cell_size_m, double speed_m_per_s, double ground_z)
    : is_automatic_(cell_size_m == 0),
      expected_speed_(speed_m_per_s),
      ground_z_(ground_z),
      grid_(is_automatic_ ? size_for(speed_m_per_s, {}) : cell_size_m, ground_z) {}

bool CellPlanner::adapt(const Vec3& velocity, const Conditions& conditions, Time now) {
  if (!is_automatic_) return false;
  constexpr auto kPatience = std::chrono::seconds(20);
  const double size = size_for(std::max(glm::length(velocity), expected_speed_), conditions);
  if (size >= cell_size_m() || !last_justified_) last_justified_ = now;
  if (size == cell_size_m() || (size < cell_size_m() && now - *last_justified_ < kPatience))
    return false;
  grid_ = ViewcellGrid(size, ground_z_);
  last_justified_ = now;
  return true;
}

std::vector<Viewcell> CellPlanner::plan(const Vec3& eye, const Vec3& velocity) const {
  std::vector<Viewcell> cells{grid_.cell_at(eye)};
  for (const Viewcell& cell : grid_.neighbours(cells.front())) cells.push_back(cell);

  constexpr double kSecondsAhead = 2;
  constexpr int kMaxHalfCellsAhead = 12;
  const double step_seconds = cell_size_m() / 2 / glm::length(velocity);
  for (int step = 1; step <= kMaxHalfCellsAhead && step * step_seconds <= kSecondsAhead; ++step) {
    const Viewcell ahead = grid_.cell_at(eye + velocity * (step * step_seconds));
    if (std::ranges::count(cells, ahead) == 0) cells.push_back(ahead);
  }
  std::ranges::stable_sort(cells.begin() + 1, cells.end(), {}, [&](const Viewcell& cell) {
    return seconds_to_reach(cell, eye, velocity);
  });
  return cells;
}

}  // namespace sightline
