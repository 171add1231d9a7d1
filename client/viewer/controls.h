#pragma once

#include <optional>
#include <string>

#include "client/core/pilot.h"

namespace sightline {

/// What the user asked for since the last frame.
struct Controls : Steering {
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
  std::optional<Vec2> click;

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
