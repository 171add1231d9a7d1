// Owning handles for OpenGL objects. A context must be current for as long as they live.
#pragma once

#include <epoxy/gl.h>
#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>

#include <string>
#include <utility>

namespace sightline {

/// A width and a height.
using Pixels = glm::ivec2;

namespace gl {

/// Epoxy's entry points are variables, so the template takes their addresses.
template <auto* Create, auto* Destroy>
class Handle {
 public:
  Handle() { (*Create)(1, &name_); }
  ~Handle() { (*Destroy)(1, &name_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  GLuint get() const { return name_; }

 private:
  GLuint name_ = 0;
};

using Buffer = Handle<&glGenBuffers, &glDeleteBuffers>;
using Framebuffer = Handle<&glGenFramebuffers, &glDeleteFramebuffers>;
using Renderbuffer = Handle<&glGenRenderbuffers, &glDeleteRenderbuffers>;
using Texture = Handle<&glGenTextures, &glDeleteTextures>;
using VertexArray = Handle<&glGenVertexArrays, &glDeleteVertexArrays>;

class Program {
 public:
  /// The sources are GLSL 3.30 without the version line. Throws Error with the driver's log.
  Program(const std::string& vertex_source, const std::string& fragment_source);
  ~Program() { glDeleteProgram(name_); }
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  void use() const { glUseProgram(name_); }

  /// The program must be in use.
  void set(const char* uniform, int value) const;
  void set(const char* uniform, float value) const;
  void set(const char* uniform, const glm::vec2& value) const;
  void set(const char* uniform, const glm::vec3& value) const;
  void set(const char* uniform, const glm::ivec3& value) const;
  void set(const char* uniform, const glm::mat3& value) const;
  void set(const char* uniform, const glm::mat4& value) const;

 private:
  GLint locate(const char* uniform) const { return glGetUniformLocation(name_, uniform); }

  GLuint name_;
};

/// OpenGL takes offsets into a buffer as pointers.
inline const void* offset(std::size_t bytes) {
  return reinterpret_cast<const void*>(bytes);  // NOLINT(performance-no-int-to-ptr)
}

/// Whether clip-space depth can run from 0 to 1, which reversed depth needs for its precision.
bool has_clip_control();

/// Whether the processor does the drawing.
bool is_software();

/// Throws Error unless the bound framebuffer can be drawn to.
void require_complete_framebuffer();

}  // namespace gl
}  // namespace sightline
