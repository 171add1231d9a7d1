#pragma once

#include "client/viewer/explorer.h"
#include "client/viewer/gl.h"

namespace sightline {

/// Lays out whatever an Explorer has open, in the current ImGui frame.
class ExplorerPanels {
 public:
  void add(const Explorer& explorer, const Camera& walker);

 private:
  void add_map(const Answer& map, const Rect& frame, const Camera& walker);

  gl::Texture map_texture_;
  /// Of the Answer whose picture it has.
  std::uint32_t map_number_ = 0;
};

}  // namespace sightline
