// What a building is invented to look like, whether that is then modelled or painted.
#pragma once

#include <vector>

#include "server/import/city_plan.h"

namespace sightline {

/// A flat shape on a wall, from the middle of its bay's floor.
struct Panel {
  double left = 0;
  double right = 0;
  double low = 0;
  double high = 0;
  /// How far it stands proud of the wall.
  double out = 0;
  Paint paint;
  /// How far its head rises over `high`: a round arch, or a pointed one if that is more than half
  /// its width.
  double arch = 0;
};

struct Style {
  Paint wall;
  Paint trim;
  Paint base;
  Paint joinery;  // Doors, shop fronts and shutters.
  Paint tiles;
  Paint flat_roof;
  double bay_width = 0;
  double storey_m = kStoreyHeightM;
  Use use = Use::kHomes;
  bool is_glazed = false;
  bool on_ground = false;
  bool has_shutters = false;
  bool has_shops = false;

  /// It has a cornice.
  bool is_ornate() const {
    return use == Use::kHomes || use == Use::kCivic || use == Use::kHall || use == Use::kWorship;
  }
  int storeys_in(double height) const;

  /// One bay of one storey, and the same with the main door in it. Those of homes are not so
  /// simple, and have none here.
  std::vector<Panel> bay(double width, double height, bool is_at_street) const;
  std::vector<Panel> entrance(double width, double height) const;

  /// The same name, height and look always give the same style.
  static Style of(const Building& building);
};

}  // namespace sightline
