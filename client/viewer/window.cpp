#include "client/viewer/window.h"

#include <SDL.h>

#include "common/error.h"

namespace sightline {

Window::Library::Library(bool is_headless) {
  // Left to itself, SDL would fall back to a window that nobody can see.
  SDL_SetHintWithPriority(SDL_HINT_VIDEODRIVER, is_headless ? "offscreen" : "x11,wayland",
                          is_headless ? SDL_HINT_OVERRIDE : SDL_HINT_DEFAULT);
  if (SDL_Init(SDL_INIT_VIDEO) != 0) {
    throw Error("cannot open a window: {}; run on a desktop, or add --headless", SDL_GetError());
  }
}

Window::Library::~Library() {
  SDL_Quit();
}

Window::Window(const Pixels& size, bool is_headless)
    : library_(is_headless),
      window_(nullptr, SDL_DestroyWindow),
      context_(nullptr, SDL_GL_DeleteContext) {
  SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 3);
  SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, 3);
  SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_CORE);
  SDL_GL_SetAttribute(SDL_GL_DEPTH_SIZE, 0);
  for (const auto channel : {SDL_GL_RED_SIZE, SDL_GL_GREEN_SIZE, SDL_GL_BLUE_SIZE})
    SDL_GL_SetAttribute(channel, 8);
  window_.reset(SDL_CreateWindow("Sightline", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                                 size.x, size.y, SDL_WINDOW_OPENGL | SDL_WINDOW_RESIZABLE));
  if (window_) context_.reset(SDL_GL_CreateContext(window_.get()));
  if (!context_) {
    throw Error(
        "cannot start OpenGL 3.3: {}; install a driver, such as libgl1-mesa-dri with libegl1",
        SDL_GetError());
  }
  SDL_GL_SetSwapInterval(is_headless ? 0 : 1);
}

Pixels Window::size() const {
  Pixels size;
  SDL_GL_GetDrawableSize(window_.get(), &size.x, &size.y);
  return glm::max(size, 1);
}

void Window::present() const {
  SDL_GL_SwapWindow(window_.get());
}

}  // namespace sightline
