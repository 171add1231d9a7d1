#include "server/import/generate/street_layout.h"

#include <algorithm>
#include <utility>

namespace sightline {
namespace {

/// A plot wider than this is cut by avenues, and one wider than half of it by main streets.
constexpr double kDistrictSizeM = 640;

/// A plot's extent in the directions of its longest side and across it.
struct Frame {
  Vec2 along;
  Rect extent;

  explicit Frame(const Ring& outline) : along(0) {
    for_each_edge(outline, [&](const Vec2& a, const Vec2& b) {
      if (glm::distance(a, b) > glm::length(along)) along = b - a;
    });
    along = glm::normalize(along);
    for (const Vec2& p : outline) extent.add(Vec2{glm::dot(along, p), cross(along, p)});
  }

  /// The line through the point at `share` of the extent, `angle` from `along`.
  Line line(const Vec2& share, double angle) const {
    const auto to_world = [&](const Vec2& v) { return v.x * along + v.y * left_of(along); };
    return {to_world(extent.min + share * extent.size()), to_world(direction_at(angle))};
  }
};

class Surveyor {
 public:
  Surveyor(const Preset& preset, Random& random) : preset_(preset), random_(random) {}

  StreetLayout run(double side) {
    Plot city;
    for_each_edge(corners_of({Vec2(-side / 2), Vec2(side / 2)}), [&](const Vec2& a, const Vec2& b) {
      city.sides.push_back({a, add_street(Line::through(a, b), StreetClass::kMain)});
      layout_.streets.back().junctions = {snap(a), snap(b)};
    });
    divide(city, true);

    for (Street& street : layout_.streets) {
      std::ranges::sort(street.junctions, {},
                        [&](const Vec2& p) { return glm::dot(street.line.direction, p); });
      street.junctions.erase(std::unique(street.junctions.begin(), street.junctions.end()),
                             street.junctions.end());
    }
    return std::move(layout_);
  }

 private:
  static constexpr double kRightAngle = 1.5707963267948966;

  void divide(const Plot& plot, bool is_whole_city = false) {
    const Frame frame(plot.outline());
    const Vec2 size = frame.extent.size();
    const double width = std::min(size.x, size.y);
    std::vector<Plot> parts{plot};

    if (width > kDistrictSizeM || is_whole_city) {
      // A crossing of avenues; now and then a third runs through it on the diagonal.
      const Vec2 crossing = is_whole_city ? Vec2(0.5) : near_middle();
      cut(parts, frame.line(crossing, skewed(0)), StreetClass::kAvenue);
      cut(parts, frame.line(crossing, skewed(kRightAngle)), StreetClass::kAvenue);
      if (width < 3 * kDistrictSizeM && width > kDistrictSizeM && random_.chance(0.4)) {
        const Line diagonal = frame.line(crossing, skewed(kRightAngle / 2));
        cut(parts, diagonal.moved_left(0.2 * width), StreetClass::kAvenue);
      }
    } else if (preset_.lattice) {
      cut_lattice(parts, frame);
      std::ranges::copy(parts, std::back_inserter(layout_.plots));
      return;
    } else {
      const bool too_long =
          std::max(size.x, size.y) > preset_.block_length * random_.between(0.85, 1.25);
      if (too_long || width > preset_.block_width * random_.between(0.95, 1.25)) {
        const bool across = (size.x > size.y) == too_long;
        cut(parts, frame.line(near_middle(), skewed(across ? kRightAngle : 0)),
            width > kDistrictSizeM / 2.5 ? StreetClass::kMain : StreetClass::kLane);
      }
    }

    if (parts.size() == 1) return layout_.plots.push_back(plot);
    for (const Plot& part : parts) divide(part);
  }

  void cut_lattice(std::vector<Plot>& parts, const Frame& frame) {
    const Vec2 counts =
        glm::round(frame.extent.size() / Vec2(preset_.block_length, preset_.block_width));
    for (int i = 1; i < counts.x; ++i) {
      cut(parts, frame.line({i / counts.x, 0}, kRightAngle), StreetClass::kMain);
    }
    for (int i = 1; i < counts.y; ++i)
      cut(parts, frame.line({0, i / counts.y}, 0), StreetClass::kLane);
  }

  Vec2 near_middle() { return {random_.between(0.4, 0.6), random_.between(0.4, 0.6)}; }
  double skewed(double angle) { return angle + random_.between(-preset_.skew, preset_.skew); }

  std::size_t add_street(const Line& line, StreetClass rank) {
    const std::array widths{preset_.avenue_width, preset_.main_street_width, preset_.lane_width};
    layout_.streets.push_back({line, rank, widths[static_cast<std::size_t>(rank)]});
    return layout_.streets.size() - 1;
  }

  /// Runs one new street through all the plots that its line crosses.
  void cut(std::vector<Plot>& plots, const Line& line, StreetClass rank) {
    const std::size_t street = add_street(line, rank);
    for (const Plot& plot : std::exchange(plots, {})) {
      std::array<Plot, 2> halves;
      for (std::size_t i = 0; i < plot.sides.size(); ++i) {
        const Plot::Side& side = plot.sides[i];
        const bool left = line.distance(side.start) > 0;
        halves[left ? 0 : 1].sides.push_back(side);
        if (left == (line.distance(plot.sides[(i + 1) % plot.sides.size()].start) > 0)) continue;

        // Taken from the two lines, so that the plots on both sides of a street agree on it.
        const Vec2 junction = intersection(line, layout_.streets[side.street].line);
        layout_.streets[street].junctions.push_back(snap(junction));
        layout_.streets[side.street].junctions.push_back(snap(junction));
        halves[left ? 0 : 1].sides.push_back({junction, street});
        halves[left ? 1 : 0].sides.push_back({junction, side.street});
      }
      for (Plot& half : halves) {
        if (half.sides.size() >= 3) plots.push_back(std::move(half));
      }
    }
  }

  const Preset& preset_;
  Random& random_;
  StreetLayout layout_;
};

}  // namespace

Ring Plot::outline() const {
  Ring ring;
  for (const Side& side : sides) ring.push_back(side.start);
  return ring;
}

StreetLayout lay_out_streets(const Preset& preset, double side, Random& random) {
  return Surveyor(preset, random).run(side);
}

}  // namespace sightline
