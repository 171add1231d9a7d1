#include "client/viewer/explorer_panels.h"

#include <bit>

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
  for (std::size_t i = 0; i < found.places.size(); ++i) {
    const Place& place = found.places[i];
    line("{} {:.60} ({}, {:.1f} km)", i == search.chosen ? '>' : ' ', place.name, place.kind,
         glm::distance(Vec2(place.point), Vec2(eye)) / 1000);
  }
}

/// It takes no input, so it cannot scroll.
void add_card(const Place& place) {
  constexpr float kWidth = 420;
  constexpr float kSpare = 380;
  ImGui::PushTextWrapPos(kWidth);
  line("{}", place.name);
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

}  // namespace

void ExplorerPanels::add(const Explorer& explorer, const Camera& walker) {
  if (const auto& search = explorer.search())
    panel("search", {0.5F, 0.2F}, [&] { add_search(*search, walker.eye); });
  if (const auto& card = explorer.card()) panel("card", {0, 0.6F}, [&] { add_card(*card); });
  if (!explorer.shows_map()) return;
  const ImVec2 screen = ImGui::GetIO().DisplaySize;
  const std::optional<Answer>& map = explorer.map();
  if (const Rect frame = explorer.map_frame({screen.x, screen.y}); !frame.empty())
    return add_map(*map, frame, walker);
  panel("map", {0.5F, 0.5F},
        [&] { line("{}", map ? map->error : "The server is drawing the map"); });
}

void ExplorerPanels::add_map(const Answer& map, const Rect& frame, const Camera& walker) {
  if (std::exchange(map_number_, map.number) != map.number) {
    glBindTexture(GL_TEXTURE_2D, map_texture_.get());
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, map.map.size.x, map.map.size.y, 0, GL_RGBA,
                 GL_UNSIGNED_BYTE, map.map.texels.data());
    glGenerateMipmap(GL_TEXTURE_2D);
  }
  ImDrawList& list = *ImGui::GetForegroundDrawList();
  list.AddRectFilled(to_imgui(frame.min - 3.0), to_imgui(frame.max + 3.0),
                     IM_COL32(20, 20, 20, 255));
  list.AddImage(std::bit_cast<ImTextureID>(std::uintptr_t{map_texture_.get()}), to_imgui(frame.min),
                to_imgui(frame.max));

  const Vec2 share = (Vec2(walker.eye) - map.map_area.min) / map.map_area.size();
  const Vec2 eye = frame.min + Vec2{share.x, 1 - share.y} * frame.size();
  const auto corner = [&](double turn) {
    return to_imgui(eye + 10.0 * direction_at(turn - walker.heading));
  };
  list.AddTriangleFilled(corner(0), corner(2.5), corner(-2.5), IM_COL32(255, 225, 60, 255));
  list.AddTriangle(corner(0), corner(2.5), corner(-2.5), IM_COL32_BLACK, 1.5F);
}

}  // namespace sightline
