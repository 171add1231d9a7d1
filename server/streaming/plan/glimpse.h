#pragma once

#include <functional>

#include "server/model/scene.h"
#include "server/streaming/plan/sightings.h"

namespace sightline {

/// How much each part of a scan shows to some eyes, as a rough picture of its coarse levels has it.
///
/// A set must hold all that might be seen, and on a scan that is far more than is seen: hedges and
/// trees hide much, and none of it for certain. But the *level* of a node needs no certainty. What
/// this takes to be hidden is drawn all the same, and at the worst is blurred.
class Glimpse {
 public:
  using ReadShapes = std::function<std::vector<SharedShape>(const IdSet& nodes)>;

  /// It serves for the focus of `cut`, and for any coarser. `eyes` are within that. What was open
  /// `before` stays so a little more readily.
  Glimpse(const Scene& scene, Cut cut, std::span<const Vec3> eyes, const Gaze& gaze,
          const Cut::Focus& before, const ReadShapes& read_shapes,
          const Checkpoint& checkpoint = {});

  /// For Cut::Focus.
  std::shared_ptr<const Cut::Focus::Fragments> open_at(double tolerance_radians) const;

  /// As Side has it, for one of side_id(). It is less where little of the side shows, and zero if
  /// none does.
  double radians_each_metre(ObjectId side) const;

 private:
  /// By number: how much the error of each fragment shows, or of any beneath it.
  std::map<std::uint32_t, double> fragments_;
  std::unordered_map<ObjectId, float> sides_;
};

}  // namespace sightline
