#pragma once

#include <cstdint>
#include <vector>

#include "client/viewer/gl.h"

namespace sightline {

/// Rows run from the bottom up, as OpenGL has them.
template <typename Pixel>
struct Readback {
  Pixels size;
  std::vector<Pixel> pixels;
};
using ColourImage = Readback<glm::vec<4, std::uint8_t>>;
using DepthImage = Readback<float>;

/// A picture to draw into, with the floating-point depth that a window cannot be asked for.
class RenderTarget {
 public:
  /// With `samples` of 0 there is no multisampling.
  RenderTarget(const Pixels& size, int samples);

  const Pixels& size() const { return size_; }
  void bind() const;
  void copy_to_window() const;

  ColourImage read_colour() const;
  DepthImage read_depth() const;

 private:
  void copy_to(GLuint framebuffer, GLbitfield buffers) const;
  void read(GLenum format, GLenum type, void* pixels) const;

  Pixels size_;
  gl::Renderbuffer colour_;
  gl::Renderbuffer depth_;
  gl::Framebuffer framebuffer_;
};

}  // namespace sightline
