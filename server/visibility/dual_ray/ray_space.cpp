#include "server/visibility/dual_ray/ray_space.h"

#include <algorithm>

namespace sightline {
namespace {

/// To get fresh pages from the system for each query would take longer than to fill them.
thread_local std::vector<RayBands::Strip> spare_strips;
constexpr std::size_t kMostSpareStrips = 1 << 19;

}  // namespace

RaySpace::RaySpace(double pixel_m, int most_rows)
    : pixel_m_(pixel_m), most_rows_(most_rows), columns_per_metre_(1 / pixel_m) {
  image_.strips.swap(spare_strips);
}

RaySpace::~RaySpace() {
  if (image_.strips.size() <= kMostSpareStrips) image_.strips.swap(spare_strips);
}

void RaySpace::reset(const Vec2& size) {
  size_ = size;
  image_.bands.clear();
  image_.used = 0;
  image_.last_stage = 0;
  image_.first_count = 1;
  while (rows() * pixel_m_ < size.x + 10) image_.first_count *= 2;
  next_stage_x_ = rows() * pixel_m_;

  // The lines that miss the region are shut.
  const auto columns_of = [&](int row) {
    return static_cast<std::int16_t>((size.y + size.x * (row + 1) / rows()) * columns_per_metre_ +
                                     1);
  };
  for (int first = 0; first < rows(); first += kBandRows) {
    RayBands::Band& band = image_.bands.emplace_back();
    band.columns = columns_of(first + kBandRows - 1);
    band.first = image_.allocate(band.padded_columns());
    const std::span strips(&image_.strips[band.first], band.padded_columns());
    std::ranges::fill(strips, RayBands::Strip{});
    for (int row = 0; row < kBandRows; ++row) {
      for (RayBands::Strip& strip : strips.subspan(columns_of(first + row)))
        strip.rows[row] = kShut;
    }
  }
}

void RaySpace::add_stage() {
  const std::size_t count = image_.stage(image_.last_stage).size();
  const std::size_t first = image_.bands.size() - count;
  for (std::size_t i = 0; i < 2 * count; ++i) {
    const RayBands::Band parent = image_.bands[first + i / 2];
    image_.bands.push_back({.columns = parent.columns, .floor = parent.floor});
  }
  ++image_.last_stage;
  next_stage_x_ = rows() < most_rows_ ? 2 * next_stage_x_ : kInfinity;
}

bool RaySpace::choose_bands(const Rect& bounds, Elevation elevation) {
  job_.elevation = elevation;
  if (bounds.max.x <= 0 || bounds.max.y < -size_.y || bounds.min.y > bounds.max.x) return false;
  // The lowest line leaves the region's back upper corner, and the steepest its front lower one.
  const double run = bounds.min.x - size_.x;
  const double least = std::max(bounds.min.y / bounds.max.x, 0.0);
  const double most = run > 0 ? std::min((bounds.max.y + size_.y) / run, 1.0) : 1.0;
  const std::span bands = image_.stage(image_.last_stage);
  const auto count = static_cast<int>(bands.size());
  int& first = job_.first_band = std::min(static_cast<int>(least * count), count - 1);
  int& last = job_.last_band = std::min(static_cast<int>(most * count), count - 1);
  while (first <= last && bands[first].floor >= elevation) ++first;
  while (first < last && bands[last].floor >= elevation) --last;
  return first <= last;
}

/// The lines through a point have a = s x - y, which grows with s. So the pixels that a shape
/// touches run from its lowest a at the row's first s to its highest at the last; for the pixels
/// that it fills, the two slopes change places.
struct RaySpace::Columns {
  Columns(const RaySpace& space, const Rect& bounds)
      : per_metre(space.columns_per_metre_),
        per_row(per_metre / space.rows()),
        error(16 * 0x1p-24 *
              ((bounds.max.x + std::max(bounds.max.y, -bounds.min.y)) * per_metre + 1)) {}

  glm::vec2 low(const Vec2& p) const { return {p.x * per_row, -p.y * per_metre - error}; }
  glm::vec2 high(const Vec2& p) const {
    return {p.x * per_row, -p.y * per_metre + p.x * per_row + error + 1};
  }

  double per_metre;
  double per_row;
  /// Of working in floats.
  double error;
};

/// Most corners of a footprint are on its outline from none of these slopes. A corner is left out
/// if, at both ends of their range, it is within one that is outermost at either end.
void RaySpace::choose_lines(std::span<const Vec3> points, const Rect& bounds, Rounding rounding) {
  const Vec2 slopes =
      Vec2(job_.first_band * kBandRows, (job_.last_band + 1) * kBandRows) * (1.0 / rows());
  const auto a_of = [&](const Vec3& p) { return slopes * p.x - p.y; };
  Vec2 least = a_of(points.front());
  Vec2 most = least;
  // What the point that is least at one end has at the other; and the same for the most.
  Vec2 under = least;
  Vec2 over = least;
  for (const Vec3& p : points.subspan(1)) {
    const Vec2 a = a_of(p);
    under = {a.y < least.y ? a.x : under.x, a.x < least.x ? a.y : under.y};
    over = {a.y > most.y ? a.x : over.x, a.x > most.x ? a.y : over.y};
    least = glm::min(least, a);
    most = glm::max(most, a);
  }
  if (lines_.size() < 2 * points.size()) lines_.resize(2 * points.size());
  glm::vec2* const begins = lines_.data();
  glm::vec2* const ends = begins + points.size();
  std::size_t begin_count = 0;
  std::size_t end_count = 0;
  const Columns columns(*this, bounds);
  for (const Vec3& p : points) {
    const Vec2 a = a_of(p);
    begins[begin_count] = rounding == Rounding::kInwards ? columns.high(p) : columns.low(p);
    ends[end_count] = rounding == Rounding::kInwards ? columns.low(p) : columns.high(p);
    begin_count += static_cast<int>(a.x <= under.x) & static_cast<int>(a.y <= under.y);
    end_count += static_cast<int>(a.x >= over.x) & static_cast<int>(a.y >= over.y);
  }
  job_.begin_lines = {begins, begin_count};
  job_.end_lines = {ends, end_count};
}

void RaySpace::block(std::span<const Vec3> points, const Box& bounds) {
  if (!choose_bands(plan(bounds), elevation_hidden_by(bounds, size_.x))) return;
  choose_lines(points, plan(bounds), Rounding::kInwards);
  raise_spans(image_, job_);
}

bool RaySpace::is_open(std::span<const Vec3> points, const Box& bounds) {
  if (!is_below(bounds)) return false;
  choose_lines(points, plan(bounds), Rounding::kOutwards);
  open_band_ = find_open_band(image_, job_);
  return open_band_ != kNoBand;
}

bool RaySpace::is_open(const Box& box) {
  if (!is_below(box)) return false;
  const Columns columns(*this, plan(box));
  lines_[0] = columns.low({box.min.x, box.max.y});
  lines_[1] = columns.high({box.max.x, box.min.y});
  job_.begin_lines = {&lines_[0], 1};
  job_.end_lines = {&lines_[1], 1};
  return find_open_band(image_, job_) != kNoBand;
}

std::optional<Rect> RaySpace::next_open_lines() {
  const int band =
      open_band_ != kNoBand ? std::exchange(open_band_, kNoBand) : find_open_band(image_, job_);
  if (band == kNoBand) return std::nullopt;
  job_.first_band = band + 1;
  const Rect pixels = open_pixels(image_, job_, band);
  const Vec2 scale{pixel_m_, 1.0 / rows()};
  return Rect{scale * pixels.min, scale * pixels.max};
}

const char* RaySpace::simd_target_name() {
  return ray_simd_target_name();
}

}  // namespace sightline
