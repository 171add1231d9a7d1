#include "client/viewer/imgui_backend.h"

#include <imgui.h>

#include <array>
#include <bit>
#include <filesystem>

#include "client/viewer/shaders.h"

namespace sightline {
namespace {

/// ImGui's own has only Latin-1, and names come in many alphabets.
void add_font(ImFontAtlas& atlas) {
  constexpr const char* kPath = "/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf";
  // Latin, Greek, Cyrillic and Armenian; Georgian; Vietnamese; punctuation.
  static constexpr std::array<ImWchar, 9> kRanges{0x20,   0x58f,  0x10a0, 0x10ff, 0x1e00,
                                                  0x1eff, 0x2010, 0x2027, 0};
  if (std::error_code absent; std::filesystem::exists(kPath, absent))
    atlas.AddFontFromFileTTF(kPath, 14, nullptr, kRanges.data());
}

}  // namespace

ImGuiBackend::ImGuiBackend()
    : context_(ImGui::CreateContext(), ImGui::DestroyContext),
      program_(shaders::kOverlayVertex, shaders::kOverlayFragment) {
  ImGuiIO& io = ImGui::GetIO();
  io.IniFilename = nullptr;
  io.BackendFlags |= ImGuiBackendFlags_RendererHasVtxOffset;

  add_font(*io.Fonts);
  unsigned char* pixels = nullptr;
  Pixels size;
  io.Fonts->GetTexDataAsRGBA32(&pixels, &size.x, &size.y);
  io.Fonts->SetTexID(std::bit_cast<ImTextureID>(std::uintptr_t{atlas_.get()}));
  glBindTexture(GL_TEXTURE_2D, atlas_.get());
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, size.x, size.y, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);

  glBindVertexArray(layout_.get());
  glBindBuffer(GL_ARRAY_BUFFER, vertices_.get());
  glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices_.get());
  const auto attribute = [](GLuint index, GLint count, GLenum type, std::size_t offset) {
    glVertexAttribPointer(index, count, type, GL_TRUE, sizeof(ImDrawVert), gl::offset(offset));
    glEnableVertexAttribArray(index);
  };
  attribute(0, 2, GL_FLOAT, offsetof(ImDrawVert, pos));
  attribute(1, 2, GL_FLOAT, offsetof(ImDrawVert, uv));
  attribute(2, 4, GL_UNSIGNED_BYTE, offsetof(ImDrawVert, col));
}

void ImGuiBackend::begin_frame(const Pixels& size) {
  ImGui::GetIO().DisplaySize = {static_cast<float>(size.x), static_cast<float>(size.y)};
  ImGui::NewFrame();
}

void ImGuiBackend::end_frame() const {
  ImGui::Render();
  const ImDrawData& frame = *ImGui::GetDrawData();
  glDisable(GL_DEPTH_TEST);
  glDisable(GL_CULL_FACE);
  glEnable(GL_BLEND);
  glEnable(GL_SCISSOR_TEST);
  glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
  program_.use();
  program_.set("screen_size", glm::vec2(frame.DisplaySize.x, frame.DisplaySize.y));
  glBindVertexArray(layout_.get());
  glBindBuffer(GL_ARRAY_BUFFER, vertices_.get());

  for (int i = 0; i < frame.CmdListsCount; ++i) {
    const ImDrawList& list = *frame.CmdLists[i];
    glBufferData(GL_ARRAY_BUFFER, list.VtxBuffer.size_in_bytes(), list.VtxBuffer.Data,
                 GL_STREAM_DRAW);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, list.IdxBuffer.size_in_bytes(), list.IdxBuffer.Data,
                 GL_STREAM_DRAW);
    for (const ImDrawCmd& command : list.CmdBuffer) {
      const ImVec4& clip = command.ClipRect;
      const glm::ivec4 box{clip.x, frame.DisplaySize.y - clip.w, clip.z - clip.x, clip.w - clip.y};
      glBindTexture(GL_TEXTURE_2D,
                    static_cast<GLuint>(std::bit_cast<std::uintptr_t>(command.TextureId)));
      glScissor(box.x, box.y, box.z, box.w);
      glDrawElementsBaseVertex(GL_TRIANGLES, static_cast<GLsizei>(command.ElemCount),
                               sizeof(ImDrawIdx) == 2 ? GL_UNSIGNED_SHORT : GL_UNSIGNED_INT,
                               gl::offset(command.IdxOffset * sizeof(ImDrawIdx)),
                               static_cast<GLint>(command.VtxOffset));
    }
  }
  glDisable(GL_BLEND);
  glDisable(GL_SCISSOR_TEST);
}

}  // namespace sightline
