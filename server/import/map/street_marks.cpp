#include "server/import/map/street_marks.h"

#include "common/statistics.h"
#include "server/import/build_city.h"
#include "server/import/mesh/ground_mesh.h"

namespace sightline {
namespace {

std::pair<double, double> key_of_point(const Vec2& p) {
  return {p.x, p.y};
}

class Marker {
 public:
  Marker(CityPlan& plan, std::span<const Way> ways, const StreetFittings& fittings)
      : plan_(plan),
        ground_(plan.info.ground()),
        decks_({}, decks_of(plan)),
        crossings_(fittings.crossings),
        area_(plan.info.terrain ? plan.info.terrain->extent()
                                : plan.bounds().grown(kGroundMarginM)) {
    for (const Way& way : ways) {
      for (std::size_t i = 0;
           i < way.line.size() && way.style.surface == Surface::kRoad && way.style.width > 4; ++i)
        arms_[key_of_point(way.line[i])] += i == 0 || i + 1 == way.line.size() ? 1 : 2;
    }
    for (const Bridge& bridge : plan.bridges) raised_.insert(bridge.name);
  }

  void mark(const Way& way) {
    const WayStyle& style = way.style;
    // How far over the ground its own deck or ramp may be. Others pass over it.
    const bool is_tramway = style.width == 0;
    reach_m_ = style.is_bridge ? 12 : raised_.contains(way.name) || is_tramway ? 3 : 0;
    double along = 0;
    for (std::size_t i = 1; i < way.line.size(); ++i) {
      const Vec2& from = way.line[i - 1];
      const Vec2& to = way.line[i];
      if (style.gauge > 0) add_rails(way, i);
      if (style.lanes > 1) add_lanes(from, to, along, style);
      if (style.surface == Surface::kRoad) add_crossing(way, i);
      along += glm::distance(from, to);
    }
  }

  void add_lamp(const Lamp& lamp) {
    reach_m_ = 2;
    if (is_ours(lamp.foot)) plan_.lamps.push_back({on_surface(lamp.foot), lamp.height});
  }

 private:
  bool is_ours(const Vec2& p) const {
    return area_.contains(p) && plan_.is_in_district(p) &&
           ground_.height_at(p) < plan_.drawn_ground().height_at(p) + 0.04;
  }

  Vec3 on_surface(const Vec2& p) const {
    const double ground = ground_.height_at(p);
    const std::optional<double> deck =
        reach_m_ > 0 ? decks_.deck_at(p, 0, ground + reach_m_) : std::nullopt;
    return {p, std::max(ground,
                        deck.value_or(reach_m_ > 3 ? decks_.deck_at(p).value_or(ground) : ground))};
  }

  /// Halved until it follows the surface.
  void add(Stripe::Kind kind, const Vec2& from, const Vec2& to, double width, Paint paint) {
    constexpr double kLongestM = 50;
    const Vec3 a = on_surface(from);
    const Vec3 b = on_surface(to);
    const double length = glm::distance(from, to);
    if (!area_.overlaps(bounds_of({from, to}))) return;
    const auto strays = [&](double share) {
      return std::abs(on_surface(glm::mix(from, to, share)).z - glm::mix(a, b, share).z) > 0.02;
    };
    if (length > kLongestM ||
        (length > 2 && std::ranges::any_of(std::array{0.25, 0.5, 0.75}, strays))) {
      add(kind, from, (from + to) / 2.0, width, paint);
      return add(kind, (from + to) / 2.0, to, width, paint);
    }
    const bool is_photographed =
        plan_.imagery && plan_.imagery->extent.contains(from) && a.z == ground_.height_at(from);
    if (is_ours(from) && is_ours(to) && !is_photographed && std::abs(a.z - b.z) < 0.4 * length)
      plan_.stripes.push_back({kind, a, b, width, paint});
  }

  /// To the left of its point, mitred.
  static Vec2 across_at(const Way& way, std::size_t i) {
    const std::vector<Vec2>& line = way.line;
    const std::size_t before = std::max<std::size_t>(i, 1);
    const std::size_t after = std::min(i + 1, line.size() - 1);
    const Vec2 in = glm::normalize(line[before] - line[before - 1]);
    const Vec2 out = glm::normalize(line[after] - line[after - 1]);
    return left_of(glm::dot(in, out) < 0 ? in : (in + out) / (1 + glm::dot(in, out)));
  }

  void add_rails(const Way& way, std::size_t i) {
    for (const double offset : {-way.style.gauge / 2, way.style.gauge / 2}) {
      add(Stripe::Kind::kRail, way.line[i - 1] + offset * across_at(way, i - 1),
          way.line[i] + offset * across_at(way, i), 0.1,
          Paint::hex(way.style.width == 0 ? 0x3a3836 : 0xb9b6b0));
    }
  }

  /// `along` is the length of the way before this segment.
  void add_lanes(const Vec2& from, const Vec2& to, double along, const WayStyle& style) {
    constexpr double kDashM = 3;
    constexpr double kPeriodM = 9;
    const auto clearance = [&](const Vec2& p) {
      return arms_[key_of_point(p)] > 2 ? 7.0 : crossings_.contains(key_of_point(p)) ? 3.0 : 0.0;
    };
    const Vec2 way = glm::normalize(to - from);
    const double start = std::ceil((along + clearance(from)) / kPeriodM) * kPeriodM - along;
    const double room = std::min(glm::distance(from, to), kMaxCitySideM) - clearance(to) - kDashM;
    for (int lane = 1; lane < style.lanes; ++lane) {
      const Vec2 first =
          snap(from + start * way + style.width * (ratio(lane, style.lanes) - 0.5) * left_of(way));
      for (int dash = 0; start + dash * kPeriodM <= room; ++dash) {
        const Vec2 p = first + 1.0 * dash * snap(kPeriodM * way);
        add(Stripe::Kind::kLane, p, p + snap(kDashM * way), 0.14, paint_of(Surface::kMarking));
      }
    }
  }

  /// At either end of a segment, once.
  void add_crossing(const Way& way, std::size_t segment) {
    for (const std::size_t i : {segment - 1, segment}) {
      const auto crossing = crossings_.find(key_of_point(way.line[i]));
      if (crossing == crossings_.end() || !crossed_.insert(crossing->first).second) continue;
      const Vec2 across = snap(glm::normalize(across_at(way, i)));
      const Vec2 length = snap(3.0 * left_of(across));
      const auto bars = static_cast<int>(way.style.width);
      const Vec2 first = snap(way.line[i] - length / 2.0 - (bars - 1) / 2.0 * across);
      for (int bar = 0; bar < bars; ++bar)
        add(Stripe::Kind::kCrossing, first + 1.0 * bar * across,
            first + 1.0 * bar * across + length, 0.5, crossing->second);
    }
  }

  CityPlan& plan_;
  Ground ground_;
  Landscape decks_;
  const std::map<std::pair<double, double>, Paint>& crossings_;
  Rect area_;
  std::set<std::pair<double, double>> crossed_;
  /// How many stretches of road meet at a point.
  std::map<std::pair<double, double>, int> arms_;
  /// The ways that have a deck or a ramp.
  std::set<std::string> raised_;
  double reach_m_ = 0;
};

}  // namespace

void mark_streets(CityPlan& plan, std::span<const Way> ways, const StreetFittings& fittings) {
  plan.has_kerbs = !ways.empty();
  Marker marker(plan, ways, fittings);
  for (const Way& way : ways) marker.mark(way);
  for (const Way& way : fittings.tramways) marker.mark(way);
  for (const Lamp& lamp : fittings.lamps) marker.add_lamp(lamp);
}

}  // namespace sightline
