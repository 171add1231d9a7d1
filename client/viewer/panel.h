// How the overlay lays out text.
#pragma once

#include <fmt/core.h>
#include <imgui.h>

namespace sightline {

/// A panel that fits its content. `anchor` is (0, 0) for the top left corner, and so on.
template <typename Fill>
void panel(const char* name, const ImVec2& anchor, const Fill& fill) {
  constexpr float kMargin = 10;
  const ImVec2 screen = ImGui::GetIO().DisplaySize;
  ImGui::SetNextWindowPos({kMargin + anchor.x * (screen.x - 2 * kMargin),
                           kMargin + anchor.y * (screen.y - 2 * kMargin)},
                          ImGuiCond_Always, anchor);
  ImGui::SetNextWindowBgAlpha(0.72F);
  ImGui::Begin(name, nullptr,
               ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_AlwaysAutoResize |
                   ImGuiWindowFlags_NoInputs);
  fill();
  ImGui::End();
}

template <typename... Args>
void line(fmt::format_string<Args...> format, Args&&... args) {
  ImGui::TextUnformatted(fmt::format(format, std::forward<Args>(args)...).c_str());
}

}  // namespace sightline
