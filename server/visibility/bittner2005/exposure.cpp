#include "server/visibility/bittner2005/exposure.h"

#include <algorithm>

namespace sightline {
namespace {

/// How far `occluder` rises above the plane of `face`; a level tie does not count.
double clearance(const Occluder& occluder, const Prism& face, const Vec2& p) {
  return occluder.top_at(p) - face.top_at(p) - 1e-7;
}

/// Moved to the left, and lengthened so that corners stay closed.
ExposedEdge moved(const Vec2& from, const Vec2& to, double distance, bool is_outline) {
  const Vec2 along = glm::normalize(to - from) * distance;
  return {from + left_of(along) - along, to + left_of(along) + along, is_outline};
}

/// The boundary of the part of `occluder` that rises above `face`: its walls, and the contour along
/// which a sloping top comes through.
void add_feet(const Occluder& occluder, const Prism& face, std::vector<ExposedEdge>& edges) {
  const auto add = [&](const Vec2& a, const Vec2& b, Interval part) {
    const Vec2 from = glm::mix(a, b, part.to);
    const Vec2 to = glm::mix(a, b, part.from);
    if (!part.empty() && from != to) edges.push_back(moved(from, to, kWallGapM, false));
  };
  for_each_edge(occluder.footprint, [&](const Vec2& a, const Vec2& b) {
    add(a, b,
        Interval{}.where_positive(clearance(occluder, face, a), clearance(occluder, face, b)));
  });

  const Vec2 uphill = occluder.rise - face.rise;
  if (glm::length(uphill) < 1e-9) return;
  const Rect bounds = bounds_of(occluder.footprint.front());
  const Vec2 middle = bounds.centre() - uphill * (clearance(occluder, face, bounds.centre()) /
                                                  glm::dot(uphill, uphill));
  const Vec2 half = left_of(glm::normalize(uphill)) * glm::length(bounds.size());
  std::vector<Interval> parts;
  parts_inside(occluder.footprint, middle + half, middle - half, parts);
  for (const Interval& part : parts) add(middle + half, middle - half, part);
}

}  // namespace

void parts_inside(const Polygon& polygon, const Vec2& from, const Vec2& to,
                  std::vector<Interval>& parts) {
  const Vec2 along = to - from;
  std::vector<double> crossings;
  for_each_edge(polygon, [&](const Vec2& a, const Vec2& b) {
    const double side_a = cross(along, a - from);
    const double side_b = cross(along, b - from);
    if ((side_a > 0) == (side_b > 0)) return;
    crossings.push_back(glm::dot(along, a - from + (b - a) * (side_a / (side_a - side_b))) /
                        glm::dot(along, along));
  });
  std::ranges::sort(crossings);
  for (std::size_t i = 1; i < crossings.size(); i += 2) {
    const Interval part{std::max(crossings[i - 1], 0.0), std::min(crossings[i], 1.0)};
    if (!part.empty()) parts.push_back(part);
  }
}

std::vector<ExposedEdge> exposed_boundary(const Scene& scene, const Prism& face, double inset) {
  std::vector<ExposedEdge> candidates;
  for_each_edge(face.footprint, [&](const Vec2& a, const Vec2& b) {
    candidates.push_back(moved(a, b, inset, true));
  });
  for (const ObjectId id : scene.near(bounds_of(face.footprint.front()), kWallGapM)) {
    for (const Occluder& occluder : scene[id].occluders)
      if (inset >= 0) {
        add_feet(occluder, face, candidates);
      }
  }

  std::vector<ExposedEdge> edges;
  std::vector<Interval> within;
  std::vector<Interval> covered;
  for (const auto& [from, to, is_outline] : candidates) {
    within.clear();
    is_outline&& inset <= 0 ? within.push_back({}) : parts_inside(face.footprint, from, to, within);
    if (within.empty()) continue;
    covered.assign(1, {1, 1});
    for (const ObjectId id : scene.near({glm::min(from, to), glm::max(from, to)}, 0)) {
      for (const Occluder& occluder : scene[id].occluders) {
        const std::size_t first = covered.size();
        parts_inside(occluder.footprint, from, to, covered);
        for (Interval& part : std::span(covered).subspan(first)) {
          part =
              part.where_positive(clearance(occluder, face, from), clearance(occluder, face, to));
        }
      }
    }
    std::erase_if(covered, [](const Interval& part) { return part.from > part.to; });
    std::ranges::sort(covered, {}, &Interval::from);
    for (Interval rest : within) {
      for (const Interval& part : covered) {
        const Interval open{rest.from, std::min(rest.to, part.from)};
        if ((open.to - open.from) * glm::distance(from, to) > 1e-6)
          edges.push_back({glm::mix(from, to, open.from), glm::mix(from, to, open.to), is_outline});
        rest.from = std::max(rest.from, part.to);
      }
    }
  }
  return edges;
}

bool is_exposed(const Scene& scene, const Prism& face, const Vec2& p) {
  for (const ObjectId id : scene.near({p, p}, 0)) {
    for (const Occluder& occluder : scene[id].occluders) {
      if (clearance(occluder, face, p) > 0 && contains(occluder.footprint, p)) return false;
    }
  }
  return contains(face.footprint, p);
}

}  // namespace sightline
