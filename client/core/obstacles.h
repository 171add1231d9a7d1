#pragma once

#include <map>
#include <vector>

#include "client/core/messages.h"

namespace sightline {

/// The solids of those of the objects that a client holds that are near. A wall near enough to
/// touch is always among them, because it can be seen.
class Obstacles {
 public:
  /// Keeps the near plane, and so the picture, out of the walls.
  static constexpr double kWalkerRadiusM = 0.4;

  struct Obstacle {
    Solid solid;
    Rect bounds;
    bool is_of_a_scan = false;
  };

  struct Barrier {
    Vec2 from;
    Vec2 to;
  };

  void apply(const Update& update);

  const std::multimap<ObjectId, Obstacle>& all() const { return obstacles_; }

  /// The highest roof over `p` that is no higher than `limit`; minus infinity if there is none.
  double roof_at(const Vec2& p, double limit) const;

  /// Where an eye that tries to go from `from` to `to` ends up, sliding along the walls it meets,
  /// and along any other `edges`.
  Vec3 slide(const Vec3& from, const Vec3& to, std::vector<Barrier> edges = {}) const;

 private:
  std::multimap<ObjectId, Obstacle> obstacles_;
};

/// Whether `update` brings a solid that has `eye` inside it.
bool encloses(const Update& update, const Vec3& eye);

}  // namespace sightline
