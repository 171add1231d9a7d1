#include "client/viewer/minimap.h"

#include <imgui.h>

#include <algorithm>

namespace sightline {
namespace {

constexpr float kSidePixels = 240;

// Blue and orange stay apart for colour-blind users.
constexpr ImU32 kReady = IM_COL32(70, 150, 255, 255);
constexpr ImU32 kLoading = IM_COL32(255, 150, 40, 255);
constexpr ImU32 kDrawn = IM_COL32(255, 255, 255, 255);
constexpr ImU32 kHeld = IM_COL32(135, 140, 148, 255);
constexpr ImU32 kEye = IM_COL32(255, 225, 60, 255);

ImU32 faint(ImU32 colour) {
  return (colour & ~IM_COL32_A_MASK) | IM_COL32(0, 0, 0, 60);
}

class Plan {
 public:
  Plan(const Vec2& centre, double reach_m)
      : area_(Rect{centre, centre}.grown(reach_m)),
        corner_(ImGui::GetCursorScreenPos()),
        list_(*ImGui::GetWindowDrawList()) {}

  const Rect& area() const { return area_; }

  void cell(const Rect& rect, ImU32 colour) const {
    list_.AddRectFilled(at({rect.min.x, rect.max.y}), at({rect.max.x, rect.min.y}), faint(colour));
    outline(corners_of(rect), colour);
  }

  void outline(const Ring& ring, ImU32 colour) const {
    for (const Vec2& p : ring) list_.PathLineTo(at(p));
    list_.PathStroke(colour, ImDrawFlags_Closed);
  }

  void circle(const Vec2& centre, double radius, ImU32 colour) const {
    // A small ε would be lost under the arrow.
    list_.AddCircle(at(centre),
                    std::max(static_cast<float>(radius / area_.size().x) * kSidePixels, 9.0F),
                    colour, 0, 1.5F);
  }

  void arrow(double heading) const {
    const Vec2 ahead = direction_at(heading) * area_.size().x / 60.0;
    const Vec2 tail = area_.centre() - ahead;
    list_.AddTriangleFilled(at(tail + 3.0 * ahead), at(tail - left_of(ahead)),
                            at(tail + left_of(ahead)), kEye);
  }

 private:
  ImVec2 at(const Vec2& p) const {
    const glm::vec2 share = Vec2{p.x - area_.min.x, area_.max.y - p.y} / area_.size();
    return {corner_.x + share.x * kSidePixels, corner_.y + share.y * kSidePixels};
  }

  Rect area_;
  ImVec2 corner_;
  ImDrawList& list_;
};

void add_legend(std::initializer_list<std::pair<const char*, ImU32>> entries) {
  for (const auto& [label, colour] : entries) {
    ImGui::TextColored(ImGui::ColorConvertU32ToFloat4(colour), "%s", label);
    ImGui::SameLine();
  }
}

}  // namespace

void add_minimap(const Client& client, const Obstacles& obstacles, const IdSet& drawn,
                 double heading) {
  double reach = 100;
  for (const VisibleSet& cell : client.holdings().cells())
    reach = std::max(reach, 2.5 * cell.region.size().x);
  const Plan map(client.eye(), reach);
  ImGui::Dummy({kSidePixels, kSidePixels});
  ImGui::PushClipRect(ImGui::GetItemRectMin(), ImGui::GetItemRectMax(), true);
  for (const VisibleSet& cell : client.holdings().cells())
    map.cell(plan(cell.region), cell.is_complete() ? kReady : kLoading);
  for (const bool is_drawn : {false, true}) {
    for (const auto& [id, obstacle] : obstacles.all()) {
      if (!map.area().overlaps(obstacle.bounds) ||
          std::ranges::binary_search(drawn, id) != is_drawn)
        continue;
      map.outline(obstacle.solid.footprint.front(), is_drawn ? kDrawn : kHeld);
    }
  }
  if (const auto instant = client.holdings().instant_sets(); !instant.empty()) {
    const bool is_drawn = client.view() != nullptr && client.view()->neighbourhood;
    map.circle(instant.front().neighbourhood->centre, instant.front().neighbourhood->epsilon_m,
               is_drawn ? kEye : kHeld);
  }
  map.arrow(heading);
  ImGui::PopClipRect();
  add_legend({{"ready", kReady}, {"loading", kLoading}, {"in set", kDrawn}, {"held", kHeld}});
}

}  // namespace sightline
