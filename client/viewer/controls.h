#pragma once

#include "common/geometry.h"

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

constexpr const char* kControlsHelp =
    "WASD walk, Shift run, click to look with the mouse\n"
    "Space fly or land, Q and E down and up\n"
    "F freeze the set and see it from above\n"
    "T tour, P screenshot, H hide this, Esc let go or quit";

/// Drains SDL's events. Keys go by their place on the keyboard, not their letter.
Controls read_controls();

}  // namespace sightline
