#include "client/viewer/controls.h"

#include <SDL.h>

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

}  // namespace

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
