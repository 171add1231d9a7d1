#include "server/import/generate/blocks.h"

#include <algorithm>

#include "common/error.h"
#include "common/geometry/convex.h"

namespace sightline {
namespace {

/// A rectangle about `centre` with its first side along `along`.
Ring rectangle(const Vec2& centre, const Vec2& along, const Vec2& size) {
  Ring ring = corners_of({-size / 2.0, size / 2.0});
  for (Vec2& p : ring) p = centre + p.x * along + p.y * left_of(along);
  return ring;
}

/// How far `p` is inside a convex ring; negative outside.
double depth_in(const Ring& ring, const Vec2& p) {
  double depth = kInfinity;
  for_each_edge(ring, [&](const Vec2& a, const Vec2& b) {
    depth = std::min(depth, Line::through(a, b).distance(p));
  });
  return depth;
}

/// Without the corner that adds the least area. The result lies inside `ring`.
Ring without_least_corner(const Ring& ring) {
  Ring best;
  for (std::ptrdiff_t i = 0; i < std::ssize(ring); ++i) {
    Ring rest = ring;
    rest.erase(rest.begin() + i);
    if (best.empty() || signed_area(rest) > signed_area(best)) best = std::move(rest);
  }
  return best;
}

class Developer {
 public:
  Developer(CityPlan& plan, const Ring& block, const Preset& preset, double bustle, Random& random)
      : plan_(plan),
        block_(block),
        preset_(preset),
        bustle_(bustle),
        random_(random),
        middle_(middle_of(block)),
        room_(depth_in(block, middle_)),
        along_(glm::normalize(block[1] - block[0])),
        storeys_(preset.storeys * (0.8 + 0.4 * bustle) * random.between(0.85, 1.15)) {}

  void develop() {
    if (random_.chance(preset_.park_share)) return park();
    if (random_.chance(preset_.square_share)) return square();
    if (room_ > 18 && random_.chance(preset_.tower_share * (0.3 + 3 * bustle_ * bustle_)))
      return tower();
    if (preset_.detached) return houses();
    if (!terrace()) park();
  }

 private:
  void build(const Ring& footprint, double height, double roof_rise) {
    plan_.add_building({fmt::format("building/{}", plan_.buildings.size()),
                        {{footprint}},
                        0,
                        height,
                        {roof_rise}});
    built_.push_back(footprint);
  }

  void build_house(const Ring& footprint) {
    const double storeys = std::max(1.0, std::round(storeys_ * random_.between(0.75, 1.25)));
    const double height = storeys * kStoreyHeightM + random_.between(0.3, 1.5);
    const double rise = preset_.house_depth * random_.between(0.25, 0.38);
    build(footprint, height, random_.chance(preset_.pitched_roof_share) ? rise : 0);
  }

  bool is_free(const Vec2& p, double margin) const {
    return std::ranges::none_of(built_,
                                [&](const Ring& ring) { return depth_in(ring, p) > -margin; });
  }

  void scatter_trees(const Ring& area, double square_metres_each) {
    const Rect bounds = bounds_of(area);
    const auto tries = static_cast<int>(bounds.size().x * bounds.size().y / square_metres_each);
    for (int i = 0; i < tries; ++i) {
      const Vec2 p = bounds.min + bounds.size() * Vec2{random_.unit(), random_.unit()};
      if (depth_in(area, p) > 3.5 && is_free(p, 3.5)) plant_tree(plan_, p, random_.between(6, 12));
    }
  }

  /// Houses wall to wall round a courtyard: a kite at each corner, and rectangles between them.
  bool terrace() {
    const double depth = std::min(preset_.house_depth * random_.between(0.9, 1.15), 0.8 * room_);
    Ring outer = block_;
    while (!inset(outer, depth + 0.5) && outer.size() > 3) outer = without_least_corner(outer);
    const std::optional<Ring> yard = inset(outer, depth);
    if (!yard || depth < 7 || signed_area(outer) < 0.7 * signed_area(block_)) return false;

    const std::size_t n = outer.size();
    const auto to_street = [&](std::size_t side) {
      return -depth * left_of(glm::normalize(outer[(side + 1) % n] - outer[side % n]));
    };
    for (std::size_t side = 0; side < n; ++side) {
      const Vec2 first = (*yard)[side];
      const Vec2 last = (*yard)[(side + 1) % n];
      const Vec2 out = to_street(side);
      build_house({first + to_street(side + n - 1), outer[side], first + out, first});

      const int houses =
          std::max(1, static_cast<int>(std::lround(glm::distance(first, last) / preset_.frontage)));
      Vec2 from = first;
      for (int i = 1; i <= houses; ++i) {
        const Vec2 to =
            i == houses ? last : glm::mix(first, last, (i + random_.between(-0.2, 0.2)) / houses);
        build_house({from + out, to + out, to, from});
        from = to;
      }
    }
    if (random_.chance(0.7)) {
      plan_.add_patch({*yard}, Surface::kGrass);
      scatter_trees(*yard, 450);
    }
    return true;
  }

  void houses() {
    constexpr double kFrontGardenM = 4.5;
    plan_.add_patch({block_}, Surface::kGrass);
    for_each_edge(block_, [&](const Vec2& a, const Vec2& b) {
      const Vec2 along = glm::normalize(b - a);
      const auto lots = static_cast<int>(glm::distance(a, b) / (preset_.frontage + 4));
      for (int i = 0; i < lots; ++i) {
        const Vec2 size{preset_.frontage * random_.between(0.8, 1.1),
                        preset_.house_depth * random_.between(0.85, 1.15)};
        const Vec2 gate = glm::mix(a, b, (i + 0.5) / lots);
        const Vec2 doorstep = gate + kFrontGardenM * left_of(along);
        const Vec2 centre = doorstep + size.y / 2 * left_of(along);
        const Ring house = rectangle(centre, along, size);
        const auto fits = [&](const Vec2& p) {
          return depth_in(block_, p) > 1.5 && is_free(p, 1.5);
        };
        if (!std::ranges::all_of(house, fits) || !is_free(centre, size.x / 2)) continue;
        build_house(house);
        plan_.add_patch({rectangle((gate + doorstep) / 2.0, along, {2.4, kFrontGardenM})},
                        Surface::kPath);
      }
    });
    scatter_trees(block_, 520);
  }

  void tower() {
    plan_.add_patch({block_}, Surface::kPlaza);
    const double reach = std::min(room_ - 3, 24.0);
    const Vec2 size = 2 * reach * direction_at(random_.between(0.6, 0.95));
    const double height = std::max(38.0, storeys_ * kStoreyHeightM * random_.between(2.5, 6));
    build(rectangle(middle_, along_, size), height, 0);
    scatter_trees(block_, 600);
  }

  /// Paved, with a bell tower or a fountain in the middle and trees round the edge.
  void square() {
    plan_.add_patch({block_}, Surface::kPlaza);
    if (room_ > 14 && random_.chance(0.6)) {
      build(rectangle(middle_, along_, Vec2(random_.between(7.5, 9.5))), random_.between(32, 50),
            14);
    } else if (room_ > 8) {
      plan_.add_strip({middle_, middle_ + along_}, 10, Surface::kWater);
    }
    for_each_edge(inset(block_, 3).value_or(Ring{}), [&](const Vec2& a, const Vec2& b) {
      const auto count = static_cast<int>(glm::distance(a, b) / 13);
      for (int i = 0; i < count; ++i)
        plant_tree(plan_, glm::mix(a, b, 1.0 * i / count), random_.between(7, 9));
    });
  }

  void park() {
    plan_.add_patch({block_}, Surface::kGrass);
    if (room_ > 12) {
      for (const Vec2& corner : block_) {
        plan_.add_strip({corner, middle_}, 3, Surface::kPath);
        built_.push_back(rectangle((corner + middle_) / 2.0, glm::normalize(corner - middle_),
                                   {glm::distance(corner, middle_), 0.1}));
      }
    }
    scatter_trees(block_, 130);
  }

  CityPlan& plan_;
  const Ring& block_;
  const Preset& preset_;
  double bustle_;
  Random& random_;
  Vec2 middle_;
  double room_;  // From the middle to the nearest side.
  Vec2 along_;
  double storeys_;
  std::vector<Ring> built_;  // What trees and later houses keep away from.
};

}  // namespace

void develop_block(CityPlan& plan, const Ring& block, const Preset& preset, double bustle,
                   Random& random) {
  Developer(plan, block, preset, bustle, random).develop();
}

void plant_tree(CityPlan& plan, const Vec2& position, double height) {
  plan.trees.push_back({fmt::format("tree/{}", plan.trees.size()), position, height});
}

}  // namespace sightline
