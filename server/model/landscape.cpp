#include "server/model/landscape.h"

#include <algorithm>

#include "common/error.h"

namespace sightline {
namespace {

std::int64_t strip_at(double y) {
  constexpr double kStripM = 50;
  return static_cast<std::int64_t>(std::floor(y / kStripM));
}

}  // namespace

Landscape::Landscape(std::span<const Polygon> waters, std::span<const Deck> decks) {
  constexpr std::int64_t kMostEntries = 20'000'000;
  constexpr std::size_t kMostStrips = 200'000;
  std::int64_t entries = 0;
  const auto add = [&](const Rect& area, const auto& put) {
    for (std::int64_t i = strip_at(area.min.y); i <= strip_at(area.max.y); ++i) {
      if (++entries > kMostEntries || strips_.size() > kMostStrips)
        throw Error("the shores and bridges are far longer than any city's; import a smaller area");
      put(strips_[i]);
    }
  };
  for (const Polygon& water : waters) {
    for_each_edge(water, [&](const Vec2& a, const Vec2& b) {
      add(bounds_of({a, b}), [&](Strip& strip) { strip.shores.emplace_back(a, b); });
    });
  }
  for (const auto& [line, width] : decks) {
    for (std::size_t i = 1; i < line.size(); ++i) {
      const Span span{line[i - 1], line[i], width / 2};
      add(bounds_of({span.from, span.to}).grown(span.half_width),
          [&](Strip& strip) { strip.spans.push_back(span); });
    }
  }
}

/// Water lies to the left of every shore, so the shores wind round any point of it.
bool Landscape::is_water(const Vec2& p) const {
  const auto strip = strips_.find(strip_at(p.y));
  if (strip == strips_.end()) return false;
  int turns = 0;
  for (const auto& [a, b] : strip->second.shores) {
    if ((a.y > p.y) != (b.y > p.y) && (cross(b - a, p - a) > 0) == (b.y > a.y))
      turns += b.y > a.y ? 1 : -1;
  }
  return turns > 0;
}

Box Landscape::decks_in(const Rect& area) const {
  Box all;
  for (std::int64_t i = strip_at(area.min.y); i <= strip_at(area.max.y); ++i) {
    const auto strip = strips_.find(i);
    if (strip == strips_.end()) continue;
    for (const auto& [from, to, half_width] : strip->second.spans) {
      const Vec2 low = glm::max(Vec2(glm::min(from, to)) - half_width, area.min);
      const Vec2 high = glm::min(Vec2(glm::max(from, to)) + half_width, area.max);
      if (low.x >= high.x || low.y >= high.y) continue;
      all.add(Vec3(low, from.z));
      all.add(Vec3(high, to.z));
    }
  }
  return all;
}

std::optional<double> Landscape::deck_at(const Vec2& p, double margin, double limit) const {
  // Round its ends, a span gives way to the next, or a slope would be a flight of steps.
  std::optional<double> beside;
  std::optional<double> beyond;
  double nearest = kInfinity;
  for (std::int64_t i = strip_at(p.y - margin); i <= strip_at(p.y + margin); ++i) {
    const auto strip = strips_.find(i);
    if (strip == strips_.end()) continue;
    for (const auto& [from, to, half_width] : strip->second.spans) {
      const Vec2 way = to - from;
      const double share = glm::dot(p - Vec2(from), way) / std::max(glm::dot(way, way), 1e-12);
      const Vec3 on = glm::mix(from, to, std::clamp(share, 0.0, 1.0));
      const double distance = glm::distance(p, Vec2(on));
      if (distance > half_width + margin || on.z > limit) continue;
      if (share >= 0 && share <= 1) {
        beside = std::max(on.z, beside.value_or(on.z));
      } else if (distance < nearest) {
        nearest = distance;
        beyond = on.z;
      }
    }
  }
  return beside ? beside : beyond;
}

}  // namespace sightline
