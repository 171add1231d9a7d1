#pragma once

#include <memory>

#include "client/viewer/gl.h"

struct SDL_Window;

namespace sightline {

/// SDL, its one window, and a current OpenGL 3.3 context. A headless window needs no display.
class Window {
 public:
  /// Throws Error, with the remedy, if there is no display or no OpenGL.
  Window(const Pixels& size, bool is_headless);

  Pixels size() const;
  void present() const;

 private:
  struct Library {
    explicit Library(bool is_headless);
    ~Library();
    Library(const Library&) = delete;
    Library& operator=(const Library&) = delete;
  };

  Library library_;
  std::unique_ptr<SDL_Window, void (*)(SDL_Window*)> window_;
  std::unique_ptr<void, void (*)(void*)> context_;
};

}  // namespace sightline
