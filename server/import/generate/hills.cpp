#include "server/import/generate/hills.h"

#include <glm/gtc/noise.hpp>

#include "common/random.h"
#include "server/import/seating.h"

namespace sightline {

void put_on_hills(CityPlan& plan, double relief_m, std::uint64_t seed) {
  constexpr double kWavelengthM = 1300;
  Random random(seed);
  const Vec2 shift{random.between(0, 200), random.between(0, 200)};
  const Rect city = plan.bounds();
  Terrain terrain = lattice_over(city.grown(300), 12.5);
  for (int y = 0; y < terrain.count.y; ++y) {
    for (int x = 0; x < terrain.count.x; ++x) {
      const Vec2 p = Vec2(terrain.sample(x, y)) / kWavelengthM + shift;
      const double share = 0.5 + 0.42 * glm::simplex(p) + 0.08 * glm::simplex(2.7 * p);
      terrain.heights_mm[y * terrain.count.x + x] =
          static_cast<std::int32_t>(to_grid(relief_m * share));
    }
  }
  plan.add_patch({corners_of(terrain.extent().grown(1)), corners_of(city.grown(12))},
                 Surface::kGrass);
  seat_on(std::move(terrain), plan);
}

}  // namespace sightline
