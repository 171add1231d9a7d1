#include "server/visibility/second_look.h"

#include <glm/vec4.hpp>

#include "common/geometry/interval.h"

namespace sightline {
namespace {

/// A wall must be this far before a target to hide it, so that one flush with it never does.
constexpr double kGapM = 1e-3;

/// The exact engine aims a little outside a target, and so must this.
constexpr double kSideProudM = 3e-4;

/// For one target. More would make large cells slower, and their sets only 1 or 2% smaller.
constexpr int kMostProbes = 80;
/// So large an opening, as wide at the region times as wide at the target, is seldom an illusion.
constexpr double kWideOpenM2 = 400;

/// The lines that pass over `p`, in plan: at greater y.
HalfPlane over(const Vec3& p) {
  return {-1, p.x, -p.y};
}

/// The share of the way along `wall` at which a line crosses it.
double share_of(const WallEdge& wall, const Vec2& line) {
  const double from = over(wall.from)(line);
  return from / (from - over(wall.to)(line));
}

Vec3 crossing(const WallEdge& wall, const Vec2& line) {
  return wall.from + share_of(wall, line) * (wall.to - wall.from);
}

/// Of where the lines, which all cross it, do so. That is a ratio of linear functions, and so is at
/// its extremes in the corners.
Box crossings(const WallEdge& wall, const Funnel& lines) {
  double least = 1;
  double most = 0;
  for (const Vec2& line : lines.corners()) {
    const double share = share_of(wall, line);
    // The line along the wall itself gives no number.
    if (!(std::abs(share - 0.5) < 0.501))
      return {glm::min(wall.from, wall.to), glm::max(wall.from, wall.to)};
    least = std::min(least, share);
    most = std::max(most, share);
  }
  const Vec3 a = wall.from + least * (wall.to - wall.from);
  const Vec3 b = wall.from + most * (wall.to - wall.from);
  return {glm::min(a, b), glm::max(a, b)};
}

/// Where a line enters a region of that size, and where it leaves it.
double entry_of(const Vec2& line, const Vec2& size) {
  return line.x <= size.y ? 0 : std::min((line.x - size.y) / std::max(line.y, 1e-12), size.x);
}

double exit_of(const Vec2& line, const Vec2& size) {
  return line.x >= line.y * size.x ? size.x : line.x / line.y;
}

}  // namespace

void SecondLook::reset(const Vec2& size) {
  size_ = size;
  walls_.reset(size);
  tasks_.resize(4 * kMostProbes + 2);  // No probe adds more than four.
}

void SecondLook::add_crest(std::span<const Vec3> crest) {
  for (std::size_t i = 1; i < crest.size(); ++i) {
    const Vec3& a = crest[i - 1];
    const Vec3& b = crest[i];
    if (std::min(a.x, b.x) > size_.x) {
      walls_.add({a, b, true});
      continue;
    }
    const Interval inside =
        Interval{}.where_positive(size_.x - a.x, size_.x - b.x).where_positive(-a.y, -b.y);
    if (inside.empty()) {
      walls_.add({a, b, true});
      continue;
    }
    const Vec3 in = inside.from > 0 ? glm::mix(a, b, inside.from) : a;
    const Vec3 out = inside.to < 1 ? glm::mix(a, b, inside.to) : b;
    if (inside.from > 0) walls_.add({a, in, true});
    if (inside.to < 1) walls_.add({out, b, true});
    // Below eye level, the eye in front sees more than those behind.
    if (std::max(in.z, out.z) > 0) walls_.add({in, out});
  }
}

void SecondLook::aim_at(std::span<const Vec3> outline, const Box& bounds) {
  walls_.end_batch();
  outline_ = outline;
  target_ = bounds;
  double area = 0;
  for (std::size_t i = 2; i < outline.size(); ++i)
    area += cross(Vec2(outline[i - 1] - outline[0]), Vec2(outline[i] - outline[0]));
  is_anticlockwise_ = area > 0;
  probes_left_ = kMostProbes;
}

bool SecondLook::may_show(const Rect& lines) {
  // An eye may be inside it, or beyond it.
  if (target_.min.x <= size_.x && target_.min.y <= 0) return true;
  if (lines.size().x * lines.size().y * target_.min.x > kWideOpenM2) return true;
  const Funnel all(lines);
  const Funnel* const from_region = clip(&all, {-1, size_.x, size_.y}, from_region_);
  if (from_region == nullptr) return false;
  for (std::size_t i = 1; i < outline_.size(); ++i) {
    // A line goes in through an edge that has the outside before it.
    WallEdge front{outline_[i - 1], outline_[i]};
    if (Vec2(front.from) == Vec2(front.to)) continue;
    if (!is_anticlockwise_) std::swap(front.from, front.to);
    const auto goes_out = [&](double s) { return cross(Vec2(front.to - front.from), {1, s}) < 0; };
    if (goes_out(lines.min.y) && goes_out(lines.max.y)) continue;
    const Vec3 along = kSideProudM * glm::normalize(Vec3(Vec2(front.to - front.from), 0));
    const Vec3 outward{along.y, -along.x, 0};
    front = {front.from + outward - along, front.to + outward + along};
    const Funnel* const through =
        clip(clip(from_region, -over(front.from), past_start_), over(front.to), through_front_);
    if (through != nullptr && may_reach(*through, front)) return true;
  }
  return false;
}

/// Null if nothing is left.
const Funnel* SecondLook::clip(const Funnel* lines, const HalfPlane& half, Funnel& room) {
  if (lines == nullptr) return nullptr;
  const Funnel::Side side = lines->split(half, room, unwanted_);
  if (side == Funnel::Side::kOutside) return nullptr;
  return side == Funnel::Side::kInside ? lines : &room;
}

bool SecondLook::may_reach(const Funnel& lines, const WallEdge& front) {
  tasks_[0].lines = lines;
  tasks_[0].passed = nullptr;
  task_count_ = 1;
  const double top = target_.max.z;
  // The list grows as it is read. The oldest go first: what is large is more likely to have a way
  // through.
  for (std::size_t next = 0; next < task_count_; ++next) {
    const Task& task = tasks_[next];
    // A funnel seldom takes fewer than two, so it gives up as soon as that is in sight.
    if (probes_left_-- < 2 * static_cast<int>(task_count_ - next)) return true;

    // The back eye sees most of what is above it, and the front eye of what is below.
    const Vec2 line = task.lines.middle();
    double eye_x = top > 0 ? entry_of(line, size_) : exit_of(line, size_);
    if (task.passed != nullptr) eye_x = std::max(eye_x, crossing(*task.passed, line).x);
    const double target_x = crossing(front, line).x;
    const glm::vec4 ray{line, eye_x, top / ((top > 0 ? target_x : target_.max.x) - eye_x)};
    const Probe probe{ray.x, ray.y, ray.z, ray.w, static_cast<float>(target_x)};
    const WallEdge* wall = walls_.best_blocker(probe);
    if (!wall) return true;
    cut_away(task, line, *wall, front);
  }
  return false;
}

void SecondLook::cut_away(const Task& task, const Vec2& middle, const WallEdge& wall,
                          const WallEdge& front) {
  const bool is_over_start = over(wall.from)(middle) > 0;
  const std::array<HalfPlane, 2> halves{over(is_over_start ? wall.from : wall.to),
                                        -over(is_over_start ? wall.to : wall.from)};
  const Funnel* rest = &task.lines;
  for (std::size_t i = 0; i < halves.size(); ++i) {
    const Funnel::Side side = rest->split(halves[i], across_wall_[i], tasks_[task_count_].lines);
    if (side == Funnel::Side::kOutside) return halve(*rest, task.passed);
    if (side == Funnel::Side::kInside) continue;
    tasks_[task_count_++].passed = task.passed;
    rest = &across_wall_[i];
  }

  // Most walls stand so high and so far before the target that any such ray is stopped.
  const double top = target_.max.z;
  const double wall_x = std::max(wall.from.x, wall.to.x);
  const double front_x = std::min(front.from.x, front.to.x);
  if (wall.is_outside && top > 0 && wall_x + kGapM < front_x && size_.x < front_x &&
      std::min(wall.from.z, wall.to.z) * front_x > top * std::max(wall_x, 0.0))
    return;

  double back = size_.x;
  double exit = 0;
  for (const Vec2& line : rest->corners()) {
    back = std::min(back, entry_of(line, size_));
    exit = std::max(exit, exit_of(line, size_));
  }
  if (task.passed) back = std::max(back, crossings(*task.passed, *rest).min.x);
  const Box hit = crossings(wall, *rest);
  const double target_x = crossings(front, *rest).min.x;
  const bool is_outside = wall.is_outside;
  // The highest that any of the rays is where it crosses the wall.
  const double ray_z = top > 0 ? top * (hit.max.x - back) / (target_x - back)
                               : top * std::max(hit.min.x - exit, 0.0) / (target_.max.x - exit);
  const bool is_between =
      hit.max.x + kGapM < target_x && back < target_x && (top > 0 || is_outside);
  if (!is_between || !(hit.min.z > ray_z)) return halve(*rest, task.passed);
  if (!is_outside) tasks_[task_count_++] = {*rest, &wall};
}

/// Across the way in which its lines are furthest apart at the target.
void SecondLook::halve(const Funnel& lines, const WallEdge* passed) {
  const Rect bounds = lines.bounds();
  const Vec2 middle = lines.middle();
  const HalfPlane half = bounds.size().x > bounds.size().y * target_.min.x
                             ? HalfPlane{1, 0, -middle.x}
                             : HalfPlane{0, 1, -middle.y};
  Task& one = tasks_[task_count_++];
  Task& other = tasks_[task_count_++];
  one.passed = other.passed = passed;
  // Neither is then looked at.
  if (lines.split(half, one.lines, other.lines) != Funnel::Side::kBoth) probes_left_ = 0;
}

}  // namespace sightline
