#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "common/checkpoint.h"
#include "common/geometry/terrain.h"
#include "common/random.h"
#include "server/model/landscape.h"
#include "server/model/scene.h"
#include "server/routing/street_graph.h"

namespace sightline {

/// Seeded walks at eye height, for clients that know nothing of the city. They follow the streets;
/// in a scene that has none, they wander between the buildings and keep out of the water.
class Tours {
 public:
  /// Where a tour is to set off from, and about which way.
  struct Departure {
    Vec3 eye{0};
    double heading = 0;
  };

  /// `scene`, and any terrain, must outlive this.
  Tours(const Scene& scene, std::span<const Path> streets, const Ground& ground,
        Landscape landscape = {});

  /// For the scene that `change` has made of the one that `before` is for.
  Tours(const Scene& scene, const Tours& before, const Change& change);

  /// At least one point, and at least `length_m` long unless the start is walled in. Seed 0 begins
  /// near the middle of the buildings, and other seeds anywhere.
  Path walk(std::uint64_t seed, double length_m, const Checkpoint& checkpoint = {},
            const std::optional<Departure>& departure = {}) const;

  /// From over the same start, in wide curves, `altitude_m` above the ground and clear of the
  /// roofs.
  Path fly(std::uint64_t seed, double length_m, double altitude_m,
           const Checkpoint& checkpoint = {}, const std::optional<Departure>& departure = {}) const;

  /// `route`, which is in plan, as a walker's eye follows it over the hills, and over each bridge
  /// that it comes to at the level of the deck. It may begin on one, at `first_floor`.
  Path at_eye_height(const Path& route, std::optional<double> first_floor = {}) const;

  /// Whether a walker of `radius` can go straight from one to the other.
  bool is_clear(const Vec2& from, const Vec2& to, double radius) const;

  /// `altitude_m` over the ground at `p`, or more where it must be to clear all within `reach_m`.
  double flight_height(const Vec2& p, double altitude_m, double reach_m) const;

  const Ground& ground() const { return ground_; }
  const Landscape& landscape() const { return *landscape_; }

 private:
  /// Its corners, at the height of the feet.
  Path footsteps(std::uint64_t seed, double length_m, const Checkpoint& checkpoint) const;
  Path footsteps_from(const Departure& departure, std::uint64_t seed, double length_m,
                      const Checkpoint& checkpoint) const;
  /// It does not turn back to `previous`.
  Path follow_streets(std::uint32_t previous, std::uint32_t start, double length_m, Random& random,
                      const Checkpoint& checkpoint) const;
  Path wander(const Vec2& sight, double length_m, Random& random,
              const Checkpoint& checkpoint) const;
  Vec2 open_point_near(const Vec2& target, const Checkpoint& checkpoint) const;
  bool is_on_open_land(const Vec2& from, const Vec2& to, double radius) const;
  double distance_to_town(const Vec2& p) const;

  const Scene& scene_;
  Ground ground_;
  std::shared_ptr<const Landscape> landscape_;
  Vec2 middle_;
  StreetGraph streets_;
};

}  // namespace sightline
