#include "client/viewer/render_target.h"

namespace sightline {

RenderTarget::RenderTarget(const Pixels& size, int samples) : size_(size) {
  bind();
  const auto attach = [&](const gl::Renderbuffer& buffer, GLenum format, GLenum attachment) {
    glBindRenderbuffer(GL_RENDERBUFFER, buffer.get());
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, size.x, size.y);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer.get());
  };
  attach(colour_, GL_RGBA8, GL_COLOR_ATTACHMENT0);
  attach(depth_, GL_DEPTH_COMPONENT32F, GL_DEPTH_ATTACHMENT);
  gl::require_complete_framebuffer();
}

void RenderTarget::bind() const {
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.get());
  glViewport(0, 0, size_.x, size_.y);
}

void RenderTarget::copy_to_window() const {
  copy_to(0, GL_COLOR_BUFFER_BIT);
}

void RenderTarget::copy_to(GLuint framebuffer, GLbitfield buffers) const {
  glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer_.get());
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer);
  glBlitFramebuffer(0, 0, size_.x, size_.y, 0, 0, size_.x, size_.y, buffers, GL_NEAREST);
}

void RenderTarget::read(GLenum format, GLenum type, void* pixels) const {
  const RenderTarget resolved(size_, 0);  // Samples cannot be read directly.
  copy_to(resolved.framebuffer_.get(), GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  resolved.bind();
  glReadPixels(0, 0, size_.x, size_.y, format, type, pixels);
}

ColourImage RenderTarget::read_colour() const {
  ColourImage image{size_};
  image.pixels.resize(static_cast<std::size_t>(size_.x) * size_.y);
  read(GL_RGBA, GL_UNSIGNED_BYTE, image.pixels.data());
  return image;
}

DepthImage RenderTarget::read_depth() const {
  DepthImage image{size_};
  image.pixels.resize(static_cast<std::size_t>(size_.x) * size_.y);
  read(GL_DEPTH_COMPONENT, GL_FLOAT, image.pixels.data());
  return image;
}

}  // namespace sightline
