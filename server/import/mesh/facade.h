// Invented architectural detail. All of it stands out from the walls and none is cut into them, so
// the bare prism remains a valid occluder.
#pragma once

#include <optional>
#include <span>

#include "server/import/city_plan.h"
#include "server/import/mesh/mesh_builder.h"
#include "server/import/mesh/style.h"

namespace sightline {

/// The building is to the left of it. Heights are absolute.
struct Wall {
  Vec2 from;
  Vec2 to;
  double bottom = 0;
  double top = 0;
  /// Below this a neighbour hides it.
  double hidden_to = 0;

  bool is_free() const { return hidden_to <= bottom; }
  double length() const { return glm::distance(from, to); }
  Vec2 outward() const { return -left_of(glm::normalize(to - from)); }
};

/// No detail stands further from its wall: this is the tip of a cornice at a sharp corner.
constexpr double kFacadeReachM = 1.25;

/// Its windows, and perhaps a door.
void add_openings(MeshBuilder& mesh, const Wall& wall, const Style& style, bool has_door);

/// `walls` are those of one building, ring after ring.
void add_facades(MeshBuilder& mesh, std::span<const Wall> walls, const Style& style);

}  // namespace sightline
