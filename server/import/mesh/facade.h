// Invented architectural detail. All of it stands out from the walls and none is cut into them, so
// the bare prism remains a valid occluder.
#pragma once

#include <optional>
#include <span>

#include "server/import/city_plan.h"
#include "server/import/mesh/mesh_builder.h"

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

struct Style {
  Paint wall;
  Paint trim;
  Paint base;
  Paint joinery;  // Doors, shop fronts and shutters.
  Paint tiles;
  Paint flat_roof;
  double bay_width = 0;
  bool on_ground = false;
  bool is_office = false;
  bool has_shutters = false;
  bool has_shops = false;

  /// The same name and height always give the same style.
  static Style of(const Building& building);
};

/// No detail stands further from its wall: this is the tip of a cornice at a sharp corner.
constexpr double kFacadeReachM = 1.25;

/// `walls` are those of one building, ring after ring.
void add_facades(MeshBuilder& mesh, std::span<const Wall> walls, const Style& style);

}  // namespace sightline
