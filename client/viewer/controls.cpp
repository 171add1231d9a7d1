#include "client/viewer/controls.h"

#include <SDL.h>
#include <fmt/core.h>

#include <memory>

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
  controls.toggle_map ^= key == SDL_SCANCODE_M;
  controls.toggle_recording ^= key == SDL_SCANCODE_R;
  controls.begin_search |= key == SDL_SCANCODE_SLASH;
  controls.escape |= key == SDL_SCANCODE_ESCAPE && !has_mouse();
  if (key == SDL_SCANCODE_ESCAPE || key == SDL_SCANCODE_M) SDL_SetRelativeMouseMode(SDL_FALSE);
}

void on_key_while_typing(const SDL_Keysym& key, Controls& controls) {
  if (key.sym == SDLK_BACKSPACE) controls.typed += '\b';
  if (key.sym == SDLK_v && (key.mod & KMOD_CTRL) != 0)
    controls.typed +=
        std::unique_ptr<char, void (*)(void*)>(SDL_GetClipboardText(), SDL_free).get();
  controls.choose += static_cast<int>(key.sym == SDLK_DOWN) - static_cast<int>(key.sym == SDLK_UP);
  controls.enter |= key.sym == SDLK_RETURN || key.sym == SDLK_KP_ENTER;
  controls.escape |= key.sym == SDLK_ESCAPE;
}

/// A click of the right button catches the pointer, whose every move then looks round.
void on_mouse(const SDL_Event& event, Controls& controls) {
  constexpr double kSlipPixels = 5;
  constexpr double kZoomEachNotch = 0.25;
  constexpr double kZoomEachPinch = 6;
  static double dragged = 0;  // A drag lasts for many frames.
  if (event.type == SDL_MOUSEWHEEL) controls.zoom += kZoomEachNotch * event.wheel.preciseY;
  if (event.type == SDL_MULTIGESTURE) controls.zoom += kZoomEachPinch * event.mgesture.dDist;
  if (event.type == SDL_MOUSEMOTION && (has_mouse() || event.motion.state != 0)) {
    const Vec2 step{event.motion.xrel, event.motion.yrel};
    const bool is_plain =
        event.motion.state == SDL_BUTTON_LMASK && (SDL_GetModState() & KMOD_CTRL) == 0;
    if (has_mouse())
      controls.steering.look -= Controls::kRadiansPerPixel * step;
    else
      (is_plain ? controls.drag : controls.other_drag) += step;
    dragged += glm::length(step);
  }
  if (event.type == SDL_MOUSEBUTTONDOWN) {
    dragged = 0;
    controls.press = {event.button.x, event.button.y};
  }
  if (event.type != SDL_MOUSEBUTTONUP || dragged > kSlipPixels) return;
  if (event.button.button == SDL_BUTTON_RIGHT)
    SDL_SetRelativeMouseMode(has_mouse() ? SDL_FALSE : SDL_TRUE);
  if (event.button.button == SDL_BUTTON_LEFT) controls.clicks = event.button.clicks;
}

/// One that has been caught is in the middle.
Vec2 pointer() {
  glm::ivec2 pixels{0};
  if (has_mouse())
    SDL_GetWindowSize(SDL_GetMouseFocus(), &pixels.x, &pixels.y);
  else
    SDL_GetMouseState(&pixels.x, &pixels.y);
  return has_mouse() ? pixels / 2 : pixels;
}

/// The overlay's font lacks many scripts. Their keyboards have the QWERTY letters too.
std::string label(SDL_Scancode place) {
  const SDL_Keycode key = SDL_GetKeyFromScancode(place);
  return key > ' ' && key <= 0xff ? SDL_GetKeyName(key) : SDL_GetScancodeName(place);
}

}  // namespace

std::string controls_help() {
  return fmt::format(
      "{}{}{}{} walk, Shift run, drag or right-click to look\n"
      "Space fly or land, {} and {} down and up\n"
      "In the air drag to pan, and right-drag to orbit\n"
      "Wheel to go nearer, double-click to go there\n"
      "{} search, {} map, click a building to ask about it\n"
      "{} freeze the set and see it from above, {} record\n"
      "{} tour, {} screenshot, {} hide this, Esc close or quit",
      label(SDL_SCANCODE_W), label(SDL_SCANCODE_A), label(SDL_SCANCODE_S), label(SDL_SCANCODE_D),
      label(SDL_SCANCODE_Q), label(SDL_SCANCODE_E), label(SDL_SCANCODE_SLASH),
      label(SDL_SCANCODE_M), label(SDL_SCANCODE_F), label(SDL_SCANCODE_R), label(SDL_SCANCODE_T),
      label(SDL_SCANCODE_P), label(SDL_SCANCODE_H));
}

Controls read_controls(bool is_typing) {
  Controls controls;
  bool takes_text = is_typing;  // The key that opens the search also types a character.
  for (SDL_Event event; SDL_PollEvent(&event) != 0;) {
    controls.quit |= event.type == SDL_QUIT;
    if (event.type == SDL_TEXTINPUT && takes_text) controls.typed += event.text.text;
    if (event.type == SDL_KEYDOWN && (is_typing || controls.begin_search)) {
      takes_text = true;
      on_key_while_typing(event.key.keysym, controls);
    } else if (event.type == SDL_KEYDOWN && event.key.repeat == 0) {
      on_key(event.key.keysym.scancode, controls);
    }
    on_mouse(event, controls);
  }
  controls.pointer = pointer();
  if (is_typing || controls.begin_search) return controls;

  const Uint8* down = SDL_GetKeyboardState(nullptr);
  controls.steering.move = {(down[SDL_SCANCODE_W] | down[SDL_SCANCODE_UP]) -
                                (down[SDL_SCANCODE_S] | down[SDL_SCANCODE_DOWN]),
                            down[SDL_SCANCODE_A] - down[SDL_SCANCODE_D],
                            down[SDL_SCANCODE_E] - down[SDL_SCANCODE_Q]};
  controls.steering.turn = down[SDL_SCANCODE_LEFT] - down[SDL_SCANCODE_RIGHT];
  controls.steering.hurry = (SDL_GetModState() & KMOD_SHIFT) != 0;
  return controls;
}

}  // namespace sightline
