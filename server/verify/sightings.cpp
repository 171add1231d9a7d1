#include "server/verify/sightings.h"

#include <algorithm>
#include <numbers>

namespace sightline {
namespace {

/// Most of what a region sees, it sees from its sides and its top, so eyes lean towards those.
Vec3 eye_in(const Box& region, Random& random) {
  Vec3 share{random.unit(), random.unit(), random.unit()};
  if (random.chance(0.5)) share[static_cast<int>(random.below(2))] = random.chance(0.5) ? 0 : 1;
  if (random.chance(0.5)) share.z = 1;
  return region.min + share * region.size();
}

/// Any direction, but mostly near the horizon, where the distant objects are.
Vec3 any_direction(Random& random) {
  const double rise = std::pow(random.between(-1, 1), 5);
  const Vec2 level = direction_at(random.between(0, 2 * std::numbers::pi));
  return {level * std::sqrt(1 - rise * rise), rise};
}

/// An offset of random size from a thousandth of `largest` up.
Vec3 nudge(double largest, Random& random) {
  const double size = largest * std::pow(1e-3, random.unit());
  return size * Vec3{random.between(-1, 1), random.between(-1, 1), random.between(-1, 1)};
}

class Search {
 public:
  Search(const RayCaster& caster, const EyeRegion& region, const IdSet& claimed, std::uint64_t seed)
      : caster_(caster), region_(region), claimed_(claimed), random_(seed) {}

  Sightings run(std::uint64_t rays) {
    // Asking whether an eye is indoors costs a ray too, so each eye casts a few.
    constexpr std::uint64_t kRaysPerEye = 8;
    for (std::uint64_t round = 0; round * kRaysPerEye < rays; ++round) {
      const bool follow_up = round % 3 == 2 && !finds_.empty();
      const Witness find = follow_up ? random_.pick(finds_) : Witness{};
      const Vec3 eye =
          region_.clamp(follow_up ? find.eye + nudge(10, random_) : eye_in(region_.box, random_));
      if (!is_in_the_open(eye)) continue;
      for (std::uint64_t i = 0; i < kRaysPerEye; ++i) {
        if (follow_up) {
          cast({eye, find.direction + nudge(0.1, random_)});
        } else if (round % 3 == 1) {
          cast({eye, caster_.point_on(suspect(), random_) - eye});
        } else {
          cast({eye, any_direction(random_)});
        }
      }
    }
    return std::move(seen_);
  }

 private:
  /// An eye exactly on a floor is on both sides of it, so the point just above decides too.
  bool is_in_the_open(const Vec3& eye) const {
    return !caster_.is_indoors(eye) && !caster_.is_indoors(eye + Vec3{0, 0, 1e-3});
  }

  /// An object outside the claimed set, if one turns up. Close ids are close in space, so most
  /// suspects are neighbours of something that was seen.
  ObjectId suspect() {
    const std::size_t count = caster_.object_count();
    ObjectId id{};
    for (int attempt = 0; attempt < 8; ++attempt) {
      const std::size_t near = found_ids_.empty() ? 0 : index_of(random_.pick(found_ids_));
      const auto offset =
          static_cast<std::size_t>(std::pow(static_cast<double>(count), random_.unit())) % count;
      id = ObjectId{static_cast<std::uint32_t>(
          (random_.chance(0.5) ? near + offset : near + count - offset) % count)};
      if (!std::ranges::binary_search(claimed_, id)) break;
    }
    return id;
  }

  void cast(Witness ray) {
    if (ray.direction == Vec3(0)) return;
    ray.direction = glm::normalize(ray.direction);
    std::optional<ObjectId> hit = caster_.first_hit(ray.eye, ray.direction);
    if (hit && !seen_.contains(*hit)) hit = caster_.confirmed_first_hit(ray.eye, ray.direction);
    if (hit && seen_.try_emplace(*hit, ray).second) {
      finds_.push_back(ray);
      found_ids_.push_back(*hit);
    }
  }

  const RayCaster& caster_;
  const EyeRegion& region_;
  const IdSet& claimed_;
  Random random_;
  Sightings seen_;
  std::vector<Witness> finds_;
  std::vector<ObjectId> found_ids_;
};

}  // namespace

Vec3 EyeRegion::clamp(const Vec3& p) const {
  const Vec3 inside = glm::clamp(p, box.min, box.max);
  const Vec2 offset = inside - box.centre();
  const double excess = glm::length(offset) / (box.size().x / 2);
  return is_round && excess > 1 ? Vec3(Vec2(box.centre()) + offset / excess, inside.z) : inside;
}

Sightings look_around(const RayCaster& caster, const EyeRegion& region, const IdSet& claimed,
                      std::uint64_t rays, std::uint64_t seed) {
  return Search(caster, region, claimed, seed).run(rays);
}

IdSet missed(const Sightings& seen, const IdSet& pvs) {
  IdSet ids;
  for (const auto& [id, witness] : seen) {
    if (!std::ranges::binary_search(pvs, id)) ids.push_back(id);
  }
  return ids;
}

}  // namespace sightline
