#include "client/viewer/controls.h"

#include <SDL.h>
#include <fmt/core.h>

namespace sightline {
namespace {

bool has_mouse() {
  return SDL_GetRelativeMouseMode() == SDL_TRUE;
}

void on_key(SDL_Scancode key, Controls& controls) {
  controls.toggle_freeze ^= key == SDL_SCANCODE_F;
  controls.toggle_tour ^= key == SDL_SCANCODE_T;
  controls.toggle_flight ^= key == SDL_SCANCODE_SPACE;
  controls.toggle_overlay ^= key == SDL_SCANCODE_H;
  controls.take_screenshot |= key == SDL_SCANCODE_P;
  if (key == SDL_SCANCODE_ESCAPE) {
    controls.quit |= !has_mouse();
    SDL_SetRelativeMouseMode(SDL_FALSE);
  }
}

/// The overlay's font has only Latin-1. Keyboards of other scripts have the QWERTY letters too.
std::string label(SDL_Scancode place) {
  const SDL_Keycode key = SDL_GetKeyFromScancode(place);
  return key > ' ' && key <= 0xff ? SDL_GetKeyName(key) : SDL_GetScancodeName(place);
}

}  // namespace

std::string controls_help() {
  return fmt::format(
      "{}{}{}{} walk, Shift run, click to look with the mouse\n"
      "Space fly or land, {} and {} down and up\n"
      "{} freeze the set and see it from above\n"
      "{} tour, {} screenshot, {} hide this, Esc let go or quit",
      label(SDL_SCANCODE_W), label(SDL_SCANCODE_A), label(SDL_SCANCODE_S), label(SDL_SCANCODE_D),
      label(SDL_SCANCODE_Q), label(SDL_SCANCODE_E), label(SDL_SCANCODE_F), label(SDL_SCANCODE_T),
      label(SDL_SCANCODE_P), label(SDL_SCANCODE_H));
}

Controls read_controls() {
  constexpr double kRadiansPerPixel = 0.0025;
  Controls controls;
  for (SDL_Event event; SDL_PollEvent(&event) != 0;) {
    controls.quit |= event.type == SDL_QUIT;
    if (event.type == SDL_KEYDOWN && event.key.repeat == 0)
      on_key(event.key.keysym.scancode, controls);
    if (event.type == SDL_MOUSEBUTTONDOWN) SDL_SetRelativeMouseMode(SDL_TRUE);
    if (event.type == SDL_MOUSEMOTION && has_mouse()) {
      controls.look -= kRadiansPerPixel * Vec2{event.motion.xrel, event.motion.yrel};
    }
  }

  const Uint8* down = SDL_GetKeyboardState(nullptr);
  controls.move = {(down[SDL_SCANCODE_W] | down[SDL_SCANCODE_UP]) -
                       (down[SDL_SCANCODE_S] | down[SDL_SCANCODE_DOWN]),
                   down[SDL_SCANCODE_A] - down[SDL_SCANCODE_D],
                   down[SDL_SCANCODE_E] - down[SDL_SCANCODE_Q]};
  controls.turn = down[SDL_SCANCODE_LEFT] - down[SDL_SCANCODE_RIGHT];
  controls.hurry = (SDL_GetModState() & KMOD_SHIFT) != 0;
  return controls;
}

}  // namespace sightline
