#include "server/visibility/dual_ray/ray_space.h"

#include <algorithm>

namespace sightline {
namespace {

/// To get fresh pages from the system for each query would take longer than to fill them.
thread_local std::vector<RayBands::Strip> spare_strips;
constexpr std::size_t kMostSpareStrips = 1 << 19;

/// Drops lines that are nowhere the lowest from row `first` to row `last`, as most of a footprint's
/// are not. A `sign` of -1 keeps the highest instead.
void keep_lowest(std::vector<glm::vec2>& lines, float first, float last, float sign) {
  const auto at_ends = [&](const glm::vec2& line) {
    return sign * (line.x * glm::vec2(first, last) + line.y);
  };
  glm::vec2 best_first = at_ends(lines.front());
  glm::vec2 best_last = best_first;
  for (const glm::vec2& line : lines) {
    const glm::vec2 ends = at_ends(line);
    if (ends.x < best_first.x) best_first = ends;
    if (ends.y < best_last.y) best_last = ends;
  }
  std::erase_if(lines, [&](const glm::vec2& line) {
    const glm::vec2 ends = at_ends(line);
    return ends.x > best_last.x || ends.y > best_first.y;
  });
}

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
    const std::int16_t columns = columns_of(first + kBandRows - 1);
    image_.bands.push_back({image_.allocate(columns), columns});
    const std::span strips(&image_.strips[image_.bands.back().first], columns);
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
bool RaySpace::prepare(std::span<const Vec2> points, const Rect& bounds, Elevation elevation,
                       Rounding rounding) {
  if (!choose_bands(bounds, elevation)) return false;
  const double extent = bounds.max.x + std::max(bounds.max.y, -bounds.min.y);
  const double float_error = 16 * 0x1p-24 * (extent * columns_per_metre_ + 1);
  const double per_row = columns_per_metre_ / rows();

  job_.begin_lines.resize(points.size());
  job_.end_lines.resize(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double step = points[i].x * per_row;
    const double start = -points[i].y * columns_per_metre_;
    const glm::vec2 low{step, start - float_error};
    const glm::vec2 high{step, start + step + float_error + 1};
    job_.begin_lines[i] = rounding == Rounding::kInwards ? high : low;
    job_.end_lines[i] = rounding == Rounding::kInwards ? low : high;
  }
  if (job_.last_band > job_.first_band + 2 && points.size() > 1) {
    const auto first = static_cast<float>(job_.first_band * kBandRows);
    const auto last = static_cast<float>((job_.last_band + 1) * kBandRows);
    keep_lowest(job_.begin_lines, first, last, 1);
    keep_lowest(job_.end_lines, first, last, -1);
  }
  return true;
}

void RaySpace::block(std::span<const Vec2> points, const Box& bounds) {
  const Elevation hidden = elevation_hidden_by(bounds, size_.x);
  if (prepare(points, plan(bounds), hidden, Rounding::kInwards)) raise_spans(image_, job_);
}

bool RaySpace::is_open(std::span<const Vec2> points, const Box& bounds) {
  if (!prepare(points, plan(bounds), elevation_reached_by(bounds, size_.x), Rounding::kOutwards))
    return false;
  open_band_ = find_open_band(image_, job_);
  return open_band_.has_value();
}

std::optional<Rect> RaySpace::next_open_lines() {
  const std::optional<int> band =
      open_band_ ? std::exchange(open_band_, std::nullopt) : find_open_band(image_, job_);
  if (!band) return std::nullopt;
  job_.first_band = *band + 1;
  const Rect pixels = open_pixels(image_, job_, *band);
  const Vec2 scale{pixel_m_, 1.0 / rows()};
  return Rect{scale * pixels.min, scale * pixels.max};
}

const char* RaySpace::simd_target_name() {
  return ray_simd_target_name();
}

}  // namespace sightline
