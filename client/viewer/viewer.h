#pragma once

#include <filesystem>
#include <optional>

#include "client/core/client.h"
#include "client/core/connection.h"
#include "client/viewer/frame_stats.h"
#include "client/viewer/outset.h"
#include "client/viewer/renderer.h"

namespace sightline {

struct ViewerSettings {
  ConnectionSettings connection;
  /// With the tolerance of the default picture, which is scaled to the one that is drawn.
  ClientSettings client;

  Outset outset;
  Wayfinder::Settings tours;
  /// The speed was given, so it does not follow the height.
  bool keeps_speed = false;

  bool headless = false;
  Pixels size{1280, 720};
  /// Nothing to choose by the graphics driver.
  std::optional<Quality> quality;
  std::size_t triangle_budget = DetailPolicy{}.triangle_budget;
  bool panels = true;

  /// Stop after this many complete frames; zero for no limit, or headless, for the end of a route.
  std::size_t frames = 0;
  /// The time that passes between complete frames; zero for the real time.
  double step_seconds = 0;
  std::filesystem::path screenshot;
  std::filesystem::path depth_folder;
  std::filesystem::path recording;
};

struct ViewerReport {
  /// Of the complete frames.
  FrameStats frames;
  LagMeter lag;
  std::uint64_t bytes_received = 0;
  Vec3 eye{0};
  Clock::duration detail_pending{};
  /// The most that meshes, the atlas and the queue of updates took at once.
  std::uint64_t peak_memory_bytes = 0;
  /// Zero from a server that keeps the guarantee.
  double pixel_error = 0;
  std::size_t reconnects = 0;
  std::uint64_t first_view_bytes = 0;
  std::uint64_t texture_bytes = 0;
  std::optional<Vec2> lon_lat;
  std::string street;
};

/// Shows the city until the user quits or the frames are drawn. Throws Error if there is no
/// display, if the server is absent or goes away for good, or if there was never a complete view.
ViewerReport run_viewer(const ViewerSettings& settings);

}  // namespace sightline
