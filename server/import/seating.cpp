#include "server/import/seating.h"

#include <algorithm>

#include "common/error.h"

namespace sightline {

Terrain lattice_over(const Rect& area, double spacing) {
  const Rect tiles{glm::floor(area.min / kTileSizeM) * kTileSizeM,
                   glm::ceil(area.max / kTileSizeM) * kTileSizeM};
  for (const double step : {5.0, 10.0, 12.5, 20.0, 25.0, 50.0, 100.0}) {
    const Vec2 count = tiles.size() / step + 1.0;
    if ((step < 0.8 * spacing && step < kTileSizeM) ||
        count.x * count.y > Terrain::kMaxSamples / 4.0)
      continue;
    return {tiles.min, step, count,
            std::vector<std::int32_t>(static_cast<std::size_t>(count.x * count.y))};
  }
  throw Error("covers {:.0f} by {:.0f} km, which is too much; cut a district with --bbox",
              tiles.size().x / 1000, tiles.size().y / 1000);
}

void seat_on(Terrain terrain, CityPlan& plan, std::optional<Terrain> walked) {
  plan.info.ground_z = to_metres(std::ranges::min(terrain.heights_mm));
  plan.ground_drop = 0;
  std::map<std::string, double> grounds;  // The parts of one building share theirs.
  for (Building& building : plan.buildings) {
    const double lowest = terrain.range_over(building.bounds()).first;
    const auto [low, high] = (walked ? *walked : terrain).range_over(building.bounds());
    const double own = snap((low + high) / 2);
    const double ground = building.style_name.empty()
                              ? own
                              : grounds.try_emplace(building.style_name, own).first->second;
    building.ground = ground - plan.info.ground_z;
    const double foot = std::min(snap(lowest - 0.01) - ground, 0.0);
    if (to_grid(building.bottom) <= 0) building.bottom = foot;
    for (Block& annex : building.annexes) {
      if (to_grid(annex.bottom) <= 0) annex.bottom = foot;
    }
  }
  plan.info.terrain = std::make_shared<const Terrain>(std::move(terrain));
  if (walked)
    plan.info.underlay =
        std::exchange(plan.info.terrain, std::make_shared<const Terrain>(std::move(*walked)));
}

}  // namespace sightline
