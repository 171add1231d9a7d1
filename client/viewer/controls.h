#pragma once

#include <optional>
#include <string>

#include "client/core/pilot.h"

namespace sightline {

/// What the user asked for since the last frame.
struct Controls {
  static constexpr double kRadiansPerPixel = 0.0025;

  /// By the keys, and by a pointer that has been caught.
  Steering steering;
  bool toggle_freeze = false;
  bool toggle_tour = false;
  bool toggle_flight = false;
  bool toggle_overlay = false;
  bool take_screenshot = false;
  bool toggle_map = false;
  bool toggle_recording = false;
  /// Closes what is open, or else quits.
  bool escape = false;
  bool quit = false;

  /// In pixels from the top left of the window.
  Vec2 pointer{0};
  /// Where the left button went down, and how far it has been dragged. Any other button, or Ctrl,
  /// gives the other drag.
  std::optional<Vec2> press;
  Vec2 drag{0};
  Vec2 other_drag{0};
  /// By the wheel or a pinch, as in Gestures.
  double zoom = 0;
  /// Two for a double click.
  int clicks = 0;

  bool begin_search = false;
  /// UTF-8, with '\b' for Backspace.
  std::string typed;
  /// How far down the list of results.
  int choose = 0;
  bool enter = false;
};

/// What each key does, by the letters that the user's keyboard has on them.
std::string controls_help();

/// Drains SDL's events. Keys go by their place on the keyboard, not their letter. While
/// `is_typing`, they only type.
Controls read_controls(bool is_typing);

}  // namespace sightline
