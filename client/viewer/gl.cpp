#include "client/viewer/gl.h"

#include <array>

#include "common/error.h"

namespace sightline::gl {

Program::Program(const std::string& vertex_source, const std::string& fragment_source)
    : name_(glCreateProgram()) {
  const auto attach = [&](GLenum stage, const std::string& source) {
    const std::array parts{"#version 330 core\n", source.c_str()};
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, parts.size(), parts.data(), nullptr);
    glCompileShader(shader);
    glAttachShader(name_, shader);
    glDeleteShader(shader);  // It lives on until the program goes.
    std::array<char, 512> log{};
    glGetShaderInfoLog(shader, log.size(), nullptr, log.data());
    return std::string(log.data());
  };
  const std::string log =
      attach(GL_VERTEX_SHADER, vertex_source) + attach(GL_FRAGMENT_SHADER, fragment_source);
  glLinkProgram(name_);
  GLint linked = 0;
  glGetProgramiv(name_, GL_LINK_STATUS, &linked);
  if (linked == 0) {
    glDeleteProgram(name_);
    throw Error("the graphics driver refused a shader: {}; update the driver", log);
  }
}

void Program::set(const char* uniform, int value) const {
  glUniform1i(locate(uniform), value);
}

void Program::set(const char* uniform, float value) const {
  glUniform1f(locate(uniform), value);
}

void Program::set(const char* uniform, const glm::vec2& value) const {
  glUniform2fv(locate(uniform), 1, &value.x);
}

void Program::set(const char* uniform, const glm::vec3& value) const {
  glUniform3fv(locate(uniform), 1, &value.x);
}

void Program::set(const char* uniform, const glm::ivec3& value) const {
  glUniform3iv(locate(uniform), 1, &value.x);
}

void Program::set(const char* uniform, const glm::mat3& value) const {
  glUniformMatrix3fv(locate(uniform), 1, GL_FALSE, &value[0].x);
}

void Program::set(const char* uniform, const glm::mat4& value) const {
  glUniformMatrix4fv(locate(uniform), 1, GL_FALSE, &value[0].x);
}

bool has_clip_control() {
  return epoxy_gl_version() >= 45 || epoxy_has_gl_extension("GL_ARB_clip_control");
}

bool is_software() {
  const std::string_view name = reinterpret_cast<const char*>(glGetString(GL_RENDERER));
  return name.starts_with("llvmpipe") || name.starts_with("softpipe");
}

void require_complete_framebuffer() {
  if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE) {
    throw Error(
        "the graphics driver cannot make a picture of this size; lower --size or --quality");
  }
}

}  // namespace sightline::gl
