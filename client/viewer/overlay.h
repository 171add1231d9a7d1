#pragma once

#include <string>

#include "client/viewer/explorer_panels.h"
#include "client/viewer/imgui_backend.h"
#include "client/viewer/renderer.h"

namespace sightline {

/// All that the overlay tells of one frame.
struct Situation {
  const Wayfinder& wayfinder;
  const std::string& street;
  const Explorer& explorer;
  const Client& client;
  const Pilot& pilot;
  /// Null while no set is complete; `ids` are then all that is held.
  const VisibleSet* set;
  const IdSet& ids;
  DrawCount drawn;
  double frame_ms = 0;
  std::uint64_t memory_bytes = 0;
  /// A line for the middle of the screen; may be empty.
  std::string notice;
  std::optional<double> pixel_error;
  bool is_recording = false;
};

class Overlay {
 public:
  /// Draws over the bound framebuffer. Without `panels`, only the notice, the scene's credit and
  /// what the user has opened.
  void draw(const Situation& situation, const Pixels& size, bool panels);

 private:
  ImGuiBackend backend_;
  ExplorerPanels explorer_panels_;
  bool has_measured_ = false;
};

}  // namespace sightline
