#include "server/streaming/plan/cell_planner.h"

#include <algorithm>
#include <utility>

namespace sightline {
namespace {

/// From a Position until a burst has arrived.
double seconds_to_fetch(double burst_bytes, const LinkEstimate& link) {
  return policy::kServerSeconds + link.round_trip_s + burst_bytes / link.bytes_per_s;
}

double size_for(double speed, double height, bool is_flying, double burst_bytes,
                const CellPlanner::Conditions& conditions) {
  const LinkEstimate link = conditions.link.value_or(LinkEstimate{kInfinity, 0});
  const double for_latency = speed * seconds_to_fetch(0, link);
  const double for_link = std::min(speed * seconds_to_fetch(burst_bytes, link),
                                   is_flying ? kInfinity : policy::kLargestCellForALinkM);
  // To spare the server for a moment, a thin link would have to take a burst that lasts far longer.
  const bool can_help = link.bytes_per_s > policy::kBurstBytes;
  const double for_crowd = conditions.is_swamped && can_help
                               ? kInfinity
                               : conditions.clients_per_worker / policy::kClientsEachCellMetre;
  const double needed =
      std::max({for_latency, height * policy::kCellSizeEachHeight,
                std::min(std::max(for_link, for_crowd), policy::kLargestUsefulCellM)});
  return *std::lower_bound(policy::kCellSizesM.begin(), policy::kCellSizesM.end() - 1, needed);
}

/// A walker may turn, so cells behind are slower to reach but not unreachable.
double seconds_to_reach(const Viewcell& cell, const Vec3& eye, const Vec3& velocity) {
  const Vec3 way = glm::clamp(eye, cell.min, cell.max) - eye;
  const double distance = glm::length(way);
  if (distance == 0) return 0;
  const double any_direction = 1 + policy::kSpeedKeptInATurn * glm::length(velocity);
  return distance / (any_direction + std::max(0.0, glm::dot(velocity, way) / distance));
}

}  // namespace

CellPlanner::CellPlanner(double cell_size_m, double speed_m_per_s, const Ground& ground,
                         bool is_in_full)
    : is_automatic_(cell_size_m == 0),
      expected_speed_(speed_m_per_s),
      burst_bytes_(is_in_full ? policy::kFullBurstBytes : policy::kBurstBytes),
      ground_(ground),
      grid_(is_automatic_ ? size_for(speed_m_per_s, 0, false, burst_bytes_, {}) : cell_size_m,
            ground) {}

bool CellPlanner::adapt(const Motion& motion, const Conditions& conditions, Time now) {
  if (!is_automatic_) return false;
  const double speed = std::max(glm::length(motion.velocity), expected_speed_);
  const double height = motion.eye.z - ground_.height_at(motion.eye);
  const double size = size_for(speed, height, motion.is_flying, burst_bytes_, conditions);
  const double own_size =
      size_for(speed, height, motion.is_flying, burst_bytes_, {conditions.link});
  const double fetch_s = conditions.link ? seconds_to_fetch(burst_bytes_, *conditions.link) : 0;
  warning_m_ = std::max(policy::kLeastWarningM, policy::kSpurt * speed * fetch_s);
  // A cell that is only waiting to shrink, as the eye has slowed down, keeps its neighbours.
  if (is_crowded() || own_size < size || size >= cell_size_m()) own_size_m_ = own_size;
  const double reserve_before_m = std::exchange(
      reserve_m_,
      std::min(speed * reserve_seconds(motion, conditions, now), policy::kMostReserveM));
  if (size >= cell_size_m() || !last_justified_) last_justified_ = now;
  if (size == cell_size_m() ||
      (size < cell_size_m() && now - *last_justified_ < policy::kShrinkPatience))
    return reserve_m_ > reserve_before_m + cell_size_m() / 2;
  grid_ = ViewcellGrid(size, ground_);
  last_justified_ = now;
  return true;
}

double CellPlanner::reserve_seconds(const Motion& motion, const Conditions& conditions, Time now) {
  has_been_fast_ =
      has_been_fast_ || (!motion.is_flying && glm::length(motion.velocity) >= policy::kFastMPerS);
  if (conditions.is_resumed && !resumed_at_) resumed_at_ = now;
  const LinkEstimate link = conditions.link.value_or(LinkEstimate{});
  const double most = conditions.is_swamped ? policy::kReserveSeconds : policy::kMostReserveSeconds;
  const bool is_remote = link.round_trip_s >= policy::kRemoteRoundTripSeconds;
  const bool was_just_lost = resumed_at_ && now - *resumed_at_ < policy::kResumeMemory;
  if (is_remote && (was_just_lost || (conditions.is_reserve_cheap && !motion.is_flying)))
    return most;
  return std::clamp(
      policy::kReserveEachStall *
          (link.stall_s - (is_remote ? policy::kJitterSeconds : policy::kLocalJitterSeconds)),
      is_remote && has_been_fast_ && !motion.is_flying ? policy::kReserveSeconds : 0, most);
}

/// A walker on a bridge gets only the slice of a cube that is at height `z`.
Viewcell CellPlanner::fitted(Viewcell cell, double z, const Motion& motion) const {
  if (motion.is_flying || !motion.is_near_a_bridge ||
      cell.min.z <= ground_.height_at(cell.centre()))
    return cell;
  while (snap(cell.min.z + policy::kBridgeSliceM) < z)
    cell.min.z = snap(cell.min.z + policy::kBridgeSliceM);
  cell.max.z = std::min(cell.max.z, snap(cell.min.z + policy::kBridgeSliceM));
  return cell;
}

Viewcell CellPlanner::cell_at(const Motion& motion) const {
  return fitted(grid_.cell_at(motion.eye), motion.eye.z, motion);
}

std::vector<Viewcell> CellPlanner::plan(const Motion& motion) const {
  const Vec3& eye = motion.eye;
  const Vec3& velocity = motion.velocity;
  std::vector<Viewcell> cells{cell_at(motion)};
  const auto add = [&](const Viewcell& whole, double z) {
    const Viewcell cell = fitted(whole, z, motion);
    if (std::ranges::count(cells, cell) == 0) cells.push_back(cell);
  };
  const auto add_neighbours = [&](const Vec3& p) {
    for (const Viewcell& cell : grid_.neighbours(p)) add(cell, p.z);
  };
  add_neighbours(eye);
  // A climb or a descent may cross a side as it crosses the top or the bottom.
  const Viewcell own = cells.front();
  for (const double z : {own.max.z + 1e-3, own.min.z - 1e-3}) {
    const Vec3 beyond{Vec2(eye), z};
    if (!(motion.is_flying || motion.is_near_a_bridge) || z < ground_.height_at(eye)) continue;
    add(grid_.cell_at(beyond), z);
    if (velocity.z * (z - eye.z) > 0) add_neighbours(beyond);
  }

  if (is_crowded()) {
    std::erase_if(cells, [&](const Viewcell& cell) {
      return cell.distance_to(eye) > policy::kCrowdReach * own_size_m_;
    });
  } else if (motion.course) {
    std::erase_if(cells, [&](const Viewcell& cell) {
      return motion.course->distance_to(sightline::plan(cell)) > warning_m_;
    });
  }

  const double step_seconds = cell_size_m() / 2 / glm::length(velocity);
  for (int step = 1;
       step <= policy::kMostHalfCellsAhead && step * step_seconds <= policy::kSecondsAhead;
       ++step) {
    Vec3 ahead = eye + velocity * (step * step_seconds);
    const double lowest = ground_.height_at(ahead) + kEyeHeightM;
    const bool is_on_foot =
        eye.z <= ground_.height_at(eye) + ViewcellGrid::kHeadroomM && !motion.is_flying;
    ahead.z = is_on_foot ? lowest : std::max(ahead.z, lowest);
    add(grid_.cell_at(ahead), ahead.z);
  }
  std::ranges::stable_sort(cells.begin() + 1, cells.end(), {}, [&](const Viewcell& cell) {
    return seconds_to_reach(cell, eye, velocity);
  });
  return cells;
}

std::vector<Viewcell> CellPlanner::reserve(const Motion& motion, const Rect& city,
                                           const Landscape& landscape) const {
  if (!is_automatic_) return {};
  const Vec3& eye = motion.eye;
  std::vector<Viewcell> cells;
  const auto add = [&](const ViewcellGrid& grid, const Vec2& p, double reach_m) {
    const double side = grid.cell_size_m();
    const Rect column{glm::floor(p / side) * side, (glm::floor(p / side) + 1.0) * side};
    if (column.distance_to(Vec2(eye)) >= reach_m || column.distance_to(city) > 0) return;
    const double lowest = ground_.height_at(p) + kEyeHeightM;
    const Viewcell cell = grid.cell_at({p, motion.is_flying ? std::max(eye.z, lowest) : lowest});
    if (std::ranges::count(cells, cell) > 0) return;
    cells.push_back(cell);
    const Box decks = motion.is_flying ? Box() : landscape.decks_in(column);
    if (const double top = decks.max.z + ViewcellGrid::kHeadroomM;
        !decks.empty() && top > cell.max.z + 0.01)
      cells.push_back(
          {{glm::floor(Vec2(decks.min)), cell.max.z}, {glm::ceil(Vec2(decks.max)), snap(top)}});
  };
  const double size =
      *std::lower_bound(policy::kCellSizesM.begin(), policy::kCellSizesM.end() - 1,
                        std::max(policy::kReserveCellShare * reserve_m_, cell_size_m()));
  const ViewcellGrid wide(size, ground_);
  const int rings = static_cast<int>(std::ceil(reserve_m_ / size));
  for (int y = -rings; y <= rings; ++y) {
    for (int x = -rings; x <= rings; ++x) add(wide, Vec2(eye) + size * Vec2{x, y}, reserve_m_);
  }
  // What lies straight ahead is mostly needed soon in any case, so it costs little.
  if (const double speed = glm::length(Vec2(motion.velocity));
      motion.course && !is_crowded() && speed < policy::kFastMPerS) {
    for (int metres = static_cast<int>(reserve_m_) + 1; metres < policy::kReserveSeconds * speed;
         ++metres)
      add(grid_, Vec2(eye + metres / speed * motion.velocity), kInfinity);
  }
  std::ranges::stable_sort(cells, {}, [&](const Viewcell& cell) {
    return seconds_to_reach(cell, eye, motion.velocity);
  });
  return cells;
}

}  // namespace sightline
