#include "client/viewer/explorer_panels.h"

#include <bit>

#include "client/viewer/outset.h"
#include "client/viewer/panel.h"

namespace sightline {
namespace {

ImVec2 to_imgui(const Vec2& p) {
  return {static_cast<float>(p.x), static_cast<float>(p.y)};
}

void add_search(const Explorer::Search& search, const Vec3& eye) {
  line("Go to: {}_{:{}}", search.text, "", 36 - std::min<std::size_t>(search.text.size(), 35));
  if (!search.found || search.text.empty())
    return line("A street, a building, an address, or LAT,LON");
  const Answer& found = *search.found;
  if (found.places.empty()) line("{}", found.error.empty() ? "Nothing found" : found.error);
  if (search.asks_to_choose) line("No clear match. Choose with the arrows, and press Enter:");
  for (std::size_t i = 0; i < found.places.size(); ++i) {
    const Place& place = found.places[i];
    line("{} {:.60} ({}, {:.1f} km)", i == search.chosen ? '>' : ' ', place.name,
         kind_and_town(place), glm::distance(Vec2(place.point), Vec2(eye)) / 1000);
  }
}

/// It takes no input, so it cannot scroll.
void add_card(const Place& place) {
  constexpr float kWidth = 420;
  constexpr float kSpare = 380;
  ImGui::PushTextWrapPos(kWidth);
  line("{}", place.name);
  if (!place.address.empty() && place.address != place.name) line("{}", place.address);
  line("{} {}", place.kind, place.object == place.name ? "" : place.object);
  ImGui::Separator();
  for (std::size_t i = 0; i < place.attributes.size(); ++i) {
    if (ImGui::GetCursorPosY() > ImGui::GetIO().DisplaySize.y - kSpare) {
      line("and {} more", place.attributes.size() - i);
      break;
    }
    line("{}: {:.300}", place.attributes[i].first, place.attributes[i].second);
  }
  ImGui::PopTextWrapPos();
}

/// Dark on a light halo, centred on `middle`, and turned anticlockwise.
void add_label(ImDrawList& list, const std::string& text, const Vec2& middle, double angle) {
  const ImVec2 size = ImGui::CalcTextSize(text.c_str());
  const Vec2 corner = glm::round(middle - Vec2{size.x, size.y} / 2.0);
  const int first = list.VtxBuffer.Size;
  for (int i = 0; i < 8; ++i) {
    list.AddText(to_imgui(corner + 1.5 * direction_at(i * std::numbers::pi / 4) + 0.5),
                 IM_COL32_WHITE, text.c_str());
  }
  list.AddText(to_imgui(corner), IM_COL32(20, 24, 30, 255), text.c_str());
  const Vec2 along = direction_at(-angle);
  for (int i = first; i < list.VtxBuffer.Size; ++i) {
    ImVec2& p = list.VtxBuffer[i].pos;
    p = to_imgui(middle + (p.x - middle.x) * along + (p.y - middle.y) * left_of(along));
  }
}

/// Its tip is at `pixel`.
void add_pin(ImDrawList& list, const Vec2& pixel, const std::string& name) {
  constexpr ImU32 kColour = IM_COL32(224, 33, 138, 255);
  const Vec2 head = pixel - Vec2{0, 22};
  list.AddTriangleFilled(to_imgui(pixel), to_imgui(head + Vec2{-9, 4}), to_imgui(head + Vec2{9, 4}),
                         kColour);
  list.AddCircleFilled(to_imgui(head), 10, kColour);
  list.AddCircleFilled(to_imgui(head), 4, IM_COL32_WHITE);
  add_label(list, fmt::format("{:.60}", name), head - Vec2{0, 22}, 0);
}

void mark(const Vec3& target, const std::string& name, const Camera& camera) {
  const Vec2 screen{ImGui::GetIO().DisplaySize.x, ImGui::GetIO().DisplaySize.y};
  const auto [origin, matrix] = camera.projection(screen.x / screen.y);
  const glm::dvec4 clip = matrix * glm::dvec4(target - origin, 1);
  if (clip.w < 1) return;
  add_pin(*ImGui::GetBackgroundDrawList(), screen * (1.0 + Vec2{clip.x, -clip.y} / clip.w) / 2.0,
          name);
}

}  // namespace

void ExplorerPanels::add(const Explorer& explorer, const Pilot& pilot,
                         const std::optional<Vec3>& target) {
  if (target) mark(*target, explorer.target_name(), pilot.camera());
  if (const auto& search = explorer.search())
    panel("search", {0.5F, 0.2F}, [&] { add_search(*search, pilot.walker().eye); });
  if (const auto& card = explorer.card()) panel("card", {0, 0.6F}, [&] { add_card(*card); });
  const MapView& map = explorer.map();
  if (!map.is_open()) return;
  if (!map.frame().empty()) return add_map(map, pilot.walker(), target);
  panel("map", {0.5F, 0.5F},
        [&] { line("{}", map.whole() ? map.whole()->error : "The server is drawing the map"); });
}

void ExplorerPanels::Picture::add(const Answer& answer, const MapView& map) {
  if (std::exchange(number, answer.number) != answer.number) {
    glBindTexture(GL_TEXTURE_2D, texture.get());
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, answer.map.size.x, answer.map.size.y, 0, GL_RGBA,
                 GL_UNSIGNED_BYTE, answer.map.texels.data());
    glGenerateMipmap(GL_TEXTURE_2D);
    for (const GLenum axis : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T})
      glTexParameteri(GL_TEXTURE_2D, axis, GL_CLAMP_TO_EDGE);
  }
  const auto& [low, high] = answer.map_area;
  ImGui::GetForegroundDrawList()->AddImage(
      std::bit_cast<ImTextureID>(std::uintptr_t{texture.get()}),
      to_imgui(map.pixel_of({low.x, high.y})), to_imgui(map.pixel_of({high.x, low.y})));
}

void ExplorerPanels::add_map(const MapView& map, const Camera& walker,
                             const std::optional<Vec3>& target) {
  const Rect& frame = map.frame();
  ImDrawList& list = *ImGui::GetForegroundDrawList();
  list.AddRectFilled(to_imgui(frame.min - 3.0), to_imgui(frame.max + 3.0),
                     IM_COL32(20, 20, 20, 255));
  list.PushClipRect(to_imgui(frame.min), to_imgui(frame.max));
  if (const auto& whole = map.whole()) whole_.add(*whole, map);
  if (const auto& part = map.part()) part_.add(*part, map);
  for (const Place& label : map.labels())
    add_label(list, label.name, map.pixel_of(label.point), label.heading);
  if (target) add_pin(list, map.pixel_of(*target), "");

  const Vec2 eye = map.pixel_of(walker.eye);
  const auto corner = [&](double turn) {
    return to_imgui(eye + 10.0 * direction_at(turn - walker.heading));
  };
  list.AddTriangleFilled(corner(0), corner(2.5), corner(-2.5), IM_COL32(255, 225, 60, 255));
  list.AddTriangle(corner(0), corner(2.5), corner(-2.5), IM_COL32_BLACK, 1.5F);
  list.PopClipRect();
}

}  // namespace sightline
