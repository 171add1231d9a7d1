// Where to cast the next sample (Bittner et al. 2009, sections 4.3 and 4.4).
#pragma once

#include <optional>

#include "server/sampling/view_space.h"
#include "server/verify/ray_caster.h"

namespace sightline {

enum class Distribution {
  kViewDirection,
  kObjectDirection,
  kTwoPoint,
  kTwoPointMutation,
  kSilhouetteMutation
};
constexpr std::size_t kDistributionCount = 5;

struct Ray {
  Vec3 origin;
  /// Of unit length.
  Vec3 direction;
};

/// A sample that found something new, and so is worth mutating.
struct Candidate {
  /// In a cell that had not seen the object.
  Vec3 eye;
  Vec3 hit;
  ObjectId object{};
  std::uint32_t mutations = 0;
};

class RaySource {
 public:
  RaySource(const RayCaster& caster, const ViewSpace& space, std::uint64_t seed)
      : caster_(caster), space_(space), random_(seed) {}

  /// Only the mutations use `candidate`. Nothing if the draw gave no direction.
  std::optional<Ray> draw(Distribution distribution, const Candidate* candidate);

  /// Those spent in searching for silhouettes.
  std::size_t rays_cast() const { return rays_cast_; }

 private:
  Vec3 point_in(const Viewcell& cell);
  Vec3 any_direction();
  Vec3 across(const Vec3& direction);
  double radius_of(ObjectId id) const;
  ObjectId any_object();

  std::optional<Ray> mutate_two_points(const Candidate& candidate);
  std::optional<Ray> mutate_silhouette(const Candidate& candidate, bool may_follow);

  const RayCaster& caster_;
  const ViewSpace& space_;
  Random random_;
  std::size_t rays_cast_ = 0;
};

}  // namespace sightline
