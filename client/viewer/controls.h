#pragma once

#include <string>

#include "common/geometry/geometry.h"

namespace sightline {

/// What the user asked for since the last frame.
struct Controls {
  /// Each from -1 to 1: forward, left and up.
  Vec3 move{0};
  /// From -1 to 1, by the arrow keys: left.
  double turn = 0;
  /// Radians, by the mouse: left and up.
  Vec2 look{0};
  bool hurry = false;

  bool toggle_freeze = false;
  bool toggle_tour = false;
  bool toggle_flight = false;
  bool toggle_overlay = false;
  bool take_screenshot = false;
  bool quit = false;
};

/// What each key does, by the letters that the user's keyboard has on them.
std::string controls_help();

/// Drains SDL's events. Keys go by their place on the keyboard, not their letter.
Controls read_controls();

}  // namespace sightline
