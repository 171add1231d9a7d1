#pragma once

#include <map>
#include <optional>
#include <vector>

#include "client/core/messages.h"

namespace sightline {

/// The ground that a client holds, for a walker to follow.
class Floors {
 public:
  void apply(const Update& update);

  /// The highest ground at `p` that is no higher than `limit`.
  std::optional<double> height_at(const Vec2& p, double limit) const;

 private:
  struct Floor {
    Rect bounds;
    /// Those that face up, about the corner of the bounds.
    std::vector<std::array<glm::vec3, 3>> triangles;
  };
  std::map<ObjectId, Floor> floors_;
  std::map<ObjectId, Terrain> scanned_;
};

}  // namespace sightline
