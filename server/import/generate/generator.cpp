#include "server/import/generate/generator.h"

#include "server/import/generate/blocks.h"
#include "server/import/generate/street_layout.h"
#include "server/import/generate/street_names.h"

namespace sightline {
namespace {

double roadway_width(const Street& street) {
  return street.width * (street.rank == StreetClass::kAvenue ? 0.5 : 0.58);
}

Polygon band(const Vec2& from, const Vec2& to, double width) {
  const Vec2 side = width / 2 * left_of(glm::normalize(to - from));
  return {{from - side, to - side, to + side, from + side}};
}

void pave(CityPlan& plan, const Street& street) {
  if (street.junctions.size() < 2) return;
  plan.add_street(street.junctions);
  plan.add_patch(band(street.junctions.front(), street.junctions.back(), roadway_width(street)),
                 Surface::kRoad);
  if (street.rank != StreetClass::kAvenue) return;

  // A dashed centre line that keeps clear of the junctions.
  constexpr double kClearM = 8;
  constexpr double kDashM = 3;
  const Vec2 along = street.line.direction;
  for (std::size_t i = 1; i < street.junctions.size(); ++i) {
    const double room = glm::distance(street.junctions[i - 1], street.junctions[i]) - 2 * kClearM;
    for (int dash = 0; (3 * dash + 1) * kDashM < room; ++dash) {
      const Vec2 start = street.junctions[i - 1] + (kClearM + 3 * dash * kDashM) * along;
      plan.add_patch(band(start, start + kDashM * along, 0.18), Surface::kMarking);
    }
  }
}

/// The plot less its half of each street; empty if nothing is left.
Ring block_of(const Plot& plot, const StreetLayout& layout) {
  Ring block = plot.outline();
  const Vec2 inside = middle_of(block);
  for (const Plot::Side& side : plot.sides) {
    const Street& street = layout.streets[side.street];
    const Line edge = street.line.distance(inside) > 0 ? street.line : street.line.reversed();
    block = keep_left(block, edge.moved_left(street.width / 2));
  }
  return block;
}

void line_avenues_with_trees(CityPlan& plan, const Plot& plot, const Ring& block,
                             const StreetLayout& layout, Random& random) {
  constexpr double kSpacingM = 13;
  for (const Plot::Side& side : plot.sides) {
    const Street& street = layout.streets[side.street];
    if (street.rank != StreetClass::kAvenue) continue;
    const auto fronts_street = [&](const Vec2& p) {
      return std::abs(street.line.distance(p)) < street.width / 2 + 0.01;
    };
    for_each_edge(block, [&](const Vec2& a, const Vec2& b) {
      if (!fronts_street(a) || !fronts_street(b)) return;
      const Vec2 to_kerb =
          -left_of(glm::normalize(b - a)) * ((street.width - roadway_width(street)) / 2 - 1.5);
      const auto count = static_cast<int>(glm::distance(a, b) / kSpacingM);
      for (int i = 0; i < count; ++i) {
        plant_tree(plan, glm::mix(a, b, (i + 0.5) / count) + to_kerb, random.between(7, 9.5));
      }
    });
  }
}

/// One at the centre of town, and again every few kilometres, so that a large city has the same
/// mix of districts as a small one.
double bustle_at(const Vec2& p) {
  constexpr double kRadiansPerMetre = 1 / 320.0;
  return (2 + std::cos(p.x * kRadiansPerMetre) + std::cos(p.y * kRadiansPerMetre)) / 4;
}

}  // namespace

CityPlan generate_city(const Preset& preset, double area_km2, std::uint64_t seed) {
  Random random(seed);
  const StreetLayout layout = lay_out_streets(preset, 1000 * std::sqrt(area_km2), random);

  CityPlan plan;
  plan.bare_ground = Surface::kPavement;
  for (std::size_t index = 0; const Street& street : layout.streets) {
    pave(plan, street);
    plan.add_landmark(Landmark::kStreet, {street_name(index++, street.rank)}, street.junctions);
  }
  for (const Plot& plot : layout.plots) {
    constexpr double kSmallestBlockM2 = 40;
    const Ring block = block_of(plot, layout);
    if (block.empty() || signed_area(block) < kSmallestBlockM2) continue;
    develop_block(plan, block, preset, bustle_at(middle_of(block)), random);
    line_avenues_with_trees(plan, plot, block, layout, random);
  }
  return plan;
}

}  // namespace sightline
