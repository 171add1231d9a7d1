#include "common/codec/point_coder.h"

#include <algorithm>
#include <bit>

#include "common/codec/varint.h"

namespace sightline {
namespace {

/// For its direction to be worth knowing.
constexpr std::int64_t kLongEnoughMm = 300;

std::int64_t length_of(const GridStep& step) {
  return std::abs(step.x) + std::abs(step.y);
}

int magnitude_of(std::int64_t value) {
  return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(std::abs(value))));
}

void require_in_range(std::int64_t value) {
  RangeCoder::require(std::abs(value) <= 2 * kMaxGridCoordinate);
}

}  // namespace

PointCoder::PointCoder(RangeCoder& coder, bool is_writing, bool is_fine)
    : coder_(coder), is_writing_(is_writing), is_fine_(is_fine) {
  points_.push_back({GridPoint(0), add_column({0, 0}), kNone});
  columns_[0].second = 0;
}

PointCoder::Point PointCoder::code(Context context, Point a, Point b, Point behind,
                                   const GridPoint& position) {
  const GridPoint mirrored = (*this)[a] + (*this)[b] - (*this)[behind];
  const std::uint32_t column = code_column(context, a, b, mirrored, position);
  const std::int64_t guess = last_plan_ == Plan::kParallelogram ? mirrored.z
                             : last_plan_ == Plan::kOverB       ? (*this)[b].z
                                                                : (*this)[a].z;
  const std::int64_t z = code_height(context.with(1, last_plan_), a, b, guess, position.z);
  require_in_range(z);

  // A miss costs only a second point at the same place.
  constexpr int kMostTries = 64;
  Point point = columns_[column].second;
  for (int tries = 0; point != kNone && tries < kMostTries; ++tries) {
    if (points_[point].position.z == z) return point;
    point = points_[point].older_in_column;
  }
  point = static_cast<Point>(points_.size());
  points_.push_back(
      {{columns_[column].first, z}, column, std::exchange(columns_[column].second, point)});
  return point;
}

PointCoder::Plan PointCoder::plan_for(const GridPoint& position, Point a, Point b,
                                      const GridStep& mirrored) const {
  const GridStep place = position;
  if (place == GridStep((*this)[a])) return Plan::kOverA;
  if (place == GridStep((*this)[b])) return Plan::kOverB;
  if (column_at_.contains({place, 0})) return Plan::kOld;
  return place == mirrored ? Plan::kParallelogram : Plan::kNew;
}

std::uint32_t PointCoder::code_column(Context context, Point a, Point b, const GridStep& mirrored,
                                      const GridPoint& position) {
  const Plan wanted = is_writing_ ? plan_for(position, a, b, mirrored) : Plan{};
  last_plan_ = static_cast<Plan>(coder_.choice(context.with(0), static_cast<int>(wanted), 5));
  if (last_plan_ == Plan::kOverA) return points_[a].column;
  if (last_plan_ == Plan::kOverB) return points_[b].column;
  if (last_plan_ == Plan::kParallelogram) return add_column(mirrored);

  const Context shared = Context().with(101, is_fine_);
  if (last_plan_ == Plan::kOld) {
    const std::int64_t from = points_[a].column;
    const std::int64_t column =
        from + coder_.signed_number(
                   shared.with(0), is_writing_ ? column_at_.at({GridStep(position), 0}) - from : 0);
    RangeCoder::require(column >= 0 && column < std::ssize(columns_));
    return static_cast<std::uint32_t>(column);
  }
  const GridStep place = position;
  const GridStep from_a = (*this)[a];
  const GridStep from_b = (*this)[b];
  const bool is_nearer_b =
      from_a != from_b &&
      coder_.bit(context.with(2), length_of(place - from_b) < length_of(place - from_a));
  const GridStep from = is_nearer_b ? from_b : from_a;
  if (is_fine_ && length_of(from_b - from_a) > kLongEnoughMm)
    bearing_ = Bearing((is_nearer_b ? from_a : from_b) - from);
  return add_column(from + code_step(context.with(3), place - from));
}

GridStep PointCoder::code_step(Context context, const GridStep& step) {
  GridStep local = bearing_.to_local(step);
  local.x = coder_.signed_number(context.with(0), local.x, 10);
  local.y =
      coder_.signed_number(context.with(1, magnitude_of(local.x) / (is_fine_ ? 3 : 1)), local.y);
  const GridStep coded = bearing_.from_local(local);
  if (is_fine_ && length_of(coded) > kLongEnoughMm) bearing_ = Bearing(coded);
  return coded;
}

std::int64_t PointCoder::code_height(Context context, Point a, Point b, std::int64_t guess,
                                     std::int64_t z) {
  const std::int64_t z_a = (*this)[a].z;
  const std::int64_t z_b = (*this)[b].z;
  const auto is = [&](int which, std::int64_t candidate) {
    if (!coder_.bit(context.with(which), z == candidate)) return false;
    z = candidate;
    return true;
  };
  bool is_found = is(0, z_a) || (z_b != z_a && is(1, z_b));
  for (int age = 0, tried = 0; !is_found && age < std::ssize(heights_); ++age) {
    const std::int64_t height = heights_[age];
    const bool is_fresh =
        height != z_a && height != z_b && (age == 0 || height != heights_[age - 1]);
    is_found = is_fresh && is(2 + tried++, height);
  }
  if (!is_found) z = guess + coder_.signed_number(context.with(9), z - guess, 8);

  const auto age = std::find(heights_.begin(), heights_.end() - 1, z) - heights_.begin();
  std::rotate(heights_.begin(), heights_.begin() + age, heights_.begin() + age + 1);
  return heights_.front() = z;
}

std::uint32_t PointCoder::add_column(const GridStep& place) {
  require_in_range(place.x);
  require_in_range(place.y);
  const auto column = static_cast<std::uint32_t>(columns_.size());
  columns_.emplace_back(place, kNone);
  if (is_writing_) column_at_.emplace(GridPoint{place, 0}, column);
  return column;
}

}  // namespace sightline
