// A closer test of what the image of a RaySpace, or a Horizon, leaves open, with no pixels and no
// steps.
#pragma once

#include <span>

#include "server/visibility/funnel.h"
#include "server/visibility/wall_list.h"

namespace sightline {

/// It tries the middle line of a funnel. If that reaches the target, it is visible. If a wall stops
/// it, all the lines that this wall provably stops are cut away, and what is left is tried in turn.
/// Lines are points (a, s), as in RaySpace, and those that cross a wall lie between the lines of
/// its two ends:
///
///      s ^   +--------------------+
///        |   | left \#wall#\ right|
///        |   +-------\######\-----+
///        +--------------------------> a
///
/// A wall inside the region stops only the eyes behind it, so its part is tried again for those in
/// front. To give up is to say "visible".
class SecondLook {
 public:
  /// Forgets all walls. The region is as in RaySpace.
  void reset(const Vec2& size);
  void add_crest(std::span<const Vec3> crest);

  /// For a closed `outline` with these `bounds`, whose top is taken to be level.
  void aim_at(std::span<const Vec3> outline, const Box& bounds);

  /// False only if no ray along these lines, ranges of a and s, reaches it.
  bool may_show(const Rect& lines);

 private:
  struct Task {
    Funnel lines;
    /// The eyes behind this have been dealt with.
    const WallEdge* passed = nullptr;
  };

  const Funnel* clip(const Funnel* lines, const HalfPlane& half, Funnel& room);
  bool may_reach(const Funnel& lines, const WallEdge& front);
  void cut_away(const Task& task, const Vec2& middle, const WallEdge& wall, const WallEdge& front);
  void halve(const Funnel& lines, const WallEdge* passed);

  Vec2 size_{0};
  WallList walls_;
  std::span<const Vec3> outline_;
  Box target_;
  bool is_anticlockwise_ = false;
  int probes_left_ = 0;

  // Funnels are cut straight into these, as to copy them would take as long.
  std::vector<Task> tasks_;
  std::size_t task_count_ = 0;
  Funnel from_region_;
  Funnel past_start_;
  Funnel through_front_;
  std::array<Funnel, 2> across_wall_;
  Funnel unwanted_;
};

}  // namespace sightline
