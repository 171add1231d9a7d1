#pragma once

#include "client/viewer/explorer.h"
#include "client/viewer/gl.h"

namespace sightline {

/// Lays out whatever an Explorer has open, in the current ImGui frame.
class ExplorerPanels {
 public:
  void add(const Explorer& explorer, const Pilot& pilot, const std::optional<Vec3>& target);

 private:
  struct Picture {
    gl::Texture texture;
    /// Of the Answer that it is from.
    std::uint32_t number = 0;

    void add(const Answer& answer, const MapView& map);
  };

  void add_map(const MapView& map, const Camera& walker, const std::optional<Vec3>& target);

  Picture whole_;
  Picture part_;
};

}  // namespace sightline
