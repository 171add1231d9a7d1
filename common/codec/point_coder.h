#pragma once

#include <array>
#include <unordered_map>
#include <vector>

#include "common/codec/bearing.h"
#include "common/codec/range_coder.h"

namespace sightline {

/// Codes the corners of a surface, each by way of three that came before. In a city most corners
/// stand straight above another and at the height of a third, so plan and height are coded apart:
/// the points that share a place in plan are a column.
class PointCoder {
 public:
  using Point = std::uint32_t;

  /// Where a point stands in plan.
  enum class Plan : std::uint8_t { kOverA, kOverB, kNew, kOld, kParallelogram };

  /// Point 0 is the origin. On a coarse lattice, directions are too rough to be of use.
  PointCoder(RangeCoder& coder, bool is_writing, bool is_fine);

  /// The point across the edge from `a` to `b`, where `behind` is on this side of it.
  Point code(Context context, Point a, Point b, Point behind, const GridPoint& position);

  const GridPoint& operator[](Point point) const { return points_[point].position; }
  std::size_t size() const { return points_.size(); }
  Plan last_plan() const { return last_plan_; }

 private:
  static constexpr Point kNone = ~0U;

  struct Entry {
    GridPoint position;
    std::uint32_t column;
    Point older_in_column;
  };

  Plan plan_for(const GridPoint& position, Point a, Point b, const GridStep& mirrored) const;
  std::uint32_t code_column(Context context, Point a, Point b, const GridStep& mirrored,
                            const GridPoint& position);
  GridStep code_step(Context context, const GridStep& step);
  std::int64_t code_height(Context context, Point a, Point b, std::int64_t guess, std::int64_t z);
  std::uint32_t add_column(const GridStep& place);

  RangeCoder& coder_;
  bool is_writing_;
  bool is_fine_;
  std::vector<Entry> points_;
  /// Each one's place, and its newest point.
  std::vector<std::pair<GridStep, Point>> columns_;
  /// Only a writer needs it.
  std::unordered_map<GridPoint, std::uint32_t, GridPointHash> column_at_;
  /// The newest first.
  std::array<std::int64_t, 6> heights_{};
  Bearing bearing_;
  Plan last_plan_ = Plan::kNew;
};

}  // namespace sightline
