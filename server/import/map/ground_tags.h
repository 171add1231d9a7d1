// What OpenStreetMap's tags say of the ground: its areas, and the ways that run over it.
#pragma once

#include <optional>

#include "server/import/city_plan.h"
#include "server/import/map/tags.h"

namespace sightline {

bool is_underground(const Tags& tags);

/// For a closed way or a multipolygon.
std::optional<Surface> area_surface(const Tags& tags);

/// Whether an area of water runs downhill.
bool is_flowing(const Tags& tags);

struct WayStyle {
  Surface surface = Surface::kRoad;
  double width = 0;
  /// On each side.
  double pavement_width = 0;
  bool is_toured = false;
  bool is_bridge = false;
  /// It goes through the buildings in its way.
  bool is_passage = false;
  /// Of two bridges that cross, the higher has the greater.
  int layer = 0;
  /// What it needs under a lintel.
  double headroom = 0;
  /// Those that are marked out.
  int lanes = 0;
  /// Between its rails, if it has any.
  double gauge = 0;

  double full_width() const { return width + 2 * pavement_width; }
};

/// For a road, path, railway, pier or stream that is in the open, or in a passage.
std::optional<WayStyle> way_style(const Tags& tags);

/// Of rails that lie in a street, or wherever else a way of their own is not drawn.
std::optional<WayStyle> tramway_style(const Tags& tags);

/// For a point that is a marked crossing.
std::optional<Paint> crossing_paint(const Tags& tags);

/// For a point that is a street lamp on a mast.
std::optional<double> lamp_height(const Tags& tags);

/// For the report, what kind of thing this is, given that it is not drawn. Empty if nobody would
/// look for it: a boundary, a shop or a route.
std::string kind_left_out(const Tags& tags, bool is_point);

/// A road, a path or a railway of a map.
struct Way {
  std::string name;
  std::string attributes;
  /// On the grid. Ways join where they have a point in common.
  std::vector<Vec2> line;
  WayStyle style;
};

}  // namespace sightline
