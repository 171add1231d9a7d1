#pragma once

#include <memory>

#include "client/viewer/gl.h"

struct ImGuiContext;

namespace sightline {

/// Dear ImGui's context, and the drawing of what it lays out. The overlay takes no input, so this
/// is all of a back end that it needs; Debian ships the stock ones only as documentation.
class ImGuiBackend {
 public:
  ImGuiBackend();

  static void begin_frame(const Pixels& size);

  /// Draws over the bound framebuffer.
  void end_frame() const;

 private:
  std::unique_ptr<ImGuiContext, void (*)(ImGuiContext*)> context_;
  gl::Program program_;
  gl::Texture atlas_;
  gl::Buffer vertices_;
  gl::Buffer indices_;
  gl::VertexArray layout_;
};

}  // namespace sightline
