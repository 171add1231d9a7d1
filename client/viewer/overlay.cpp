#include "client/viewer/overlay.h"

#include "client/viewer/minimap.h"
#include "client/viewer/panel.h"

namespace sightline {
namespace {

void add_figures(const Situation& now) {
  const auto megabytes = [](std::uint64_t bytes) { return static_cast<double>(bytes) / 1e6; };
  const Client& client = now.client;
  line("frame     {:.1f} ms", now.frame_ms);
  line("drawn     {} objects, {} triangles", now.drawn.objects, now.drawn.triangles);
  const auto mark = [&](const VisibleSet& set) {
    return &set == now.set ? " <- drawn" : set.is_complete() ? "" : ", loading";
  };
  if (const VisibleSet* cell = client.holdings().cell_at(client.eye())) {
    line("cell      {} objects ({}, {:g} m){}", cell->ids.size(), now.wayfinder.welcome().culling,
         cell->region.size().x, mark(*cell));
  }
  if (const auto instant = client.holdings().instant_sets(); !instant.empty()) {
    const VisibleSet& set =
        now.set != nullptr && now.set->neighbourhood ? *now.set : instant.front();
    line("instant   {} objects (epsilon {:.1f} m){}", set.ids.size(), set.neighbourhood->epsilon_m,
         mark(set));
  }
  line("held      {} objects and groups, {:.0f} MB", client.holdings().objects().size(),
       megabytes(now.memory_bytes));
  line("city      {} objects", now.wayfinder.welcome().object_count);
  line("detail    {} objects{}", client.holdings().details().size(),
       client.holdings().awaits_detail() ? ", more coming" : "");
  line("received  {:.2f} MB", megabytes(client.bytes_received()));
  line("lag       {:.2f}% of the time, {} events", 100 * client.lag().fraction(),
       client.lag().events());
  line("eye       {:.1f}, {:.1f}, {:.1f}{}", client.eye().x, client.eye().y, client.eye().z,
       now.pilot.is_touring()  ? ", on tour"
       : now.pilot.is_flying() ? ", flying"
                               : "");
}

void add_whereabouts(const Situation& now) {
  if (!now.street.empty()) line("{}", now.street);
  if (const std::optional<Vec2> p = now.wayfinder.lon_lat())
    line("{:.5f}° {}, {:.5f}° {}", std::abs(p->y), p->y < 0 ? 'S' : 'N', std::abs(p->x),
         p->x < 0 ? 'W' : 'E');
  if (now.is_recording) line("Recording");
  if (now.pixel_error)
    line("Sampled: objects may be missing (about {:.0f} pixels in a million)", *now.pixel_error);
}

/// Marks where the frozen set was made for, as the lifted camera sees it.
void mark_region(const Box& region, const Camera& camera) {
  const ImVec2 screen = ImGui::GetIO().DisplaySize;
  const Projection projection = camera.projection(screen.x / screen.y);
  std::vector<ImVec2> corners;
  for (const Vec2& corner : corners_of(plan(region))) {
    const glm::vec4 clip =
        projection.matrix * glm::dvec4(Vec3(corner, region.max.z) - projection.origin, 1);
    if (clip.w < 1) return;
    corners.emplace_back(screen.x * (1 + clip.x / clip.w) / 2,
                         screen.y * (1 - clip.y / clip.w) / 2);
  }
  ImGui::GetBackgroundDrawList()->AddPolyline(corners.data(), 4, IM_COL32(255, 225, 60, 255),
                                              ImDrawFlags_Closed, 2.5F);
}

void lay_out(const Situation& now, bool panels) {
  if (now.set != nullptr && now.pilot.is_lifted()) mark_region(now.set->region, now.pilot.camera());
  if (panels) {
    panel("figures", {0, 0}, [&] { add_figures(now); });
    panel("minimap", {1, 0}, [&] {
      add_minimap(now.client, now.pilot.obstacles(), now.ids, now.pilot.walker().heading);
    });
    panel("keys", {0, 1}, [] { line("{}", controls_help()); });
  }
  if (!now.wayfinder.welcome().attribution.empty())
    panel("credit", {1, 1}, [&] { line("{}", now.wayfinder.welcome().attribution); });
  const bool knows_where = !now.street.empty() || now.wayfinder.lon_lat();
  if ((panels && knows_where) || now.is_recording || now.pixel_error)
    panel("whereabouts", {0.5F, 0}, [&] { add_whereabouts(now); });
  if (!now.notice.empty()) panel("notice", {0.5F, 0.4F}, [&] { line("{}", now.notice); });
}

}  // namespace

void Overlay::draw(const Situation& situation, const Pixels& size, bool panels) {
  // ImGui hides a panel for the frame in which it first measures it, and a screenshot is one frame.
  if (!std::exchange(has_measured_, true)) {
    ImGuiBackend::begin_frame(size);
    lay_out(situation, true);
    ImGui::EndFrame();
  }
  ImGuiBackend::begin_frame(size);
  lay_out(situation, panels);
  explorer_panels_.add(situation.explorer, situation.pilot,
                       panels ? situation.wayfinder.target() : std::nullopt);
  backend_.end_frame();
}

}  // namespace sightline
