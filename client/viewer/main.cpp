#include <malloc.h>
#include <glm/trigonometric.hpp>
#include <nlohmann/json.hpp>

#include "client/core/client_flags.h"
#include "client/viewer/viewer.h"
#include "common/cli/program.h"
#include "common/error.h"
#include "common/parse_number.h"
#include "common/statistics.h"

namespace sightline {
namespace {

struct Options {
  ViewerSettings settings;
  std::string server = kDefaultAddress;
  double cache_mb = 512;
  double speed_kmh = 18;
  double altitude_m = 0;
  std::string eye;
  std::string look;
  bool overlay = false;
  bool json = false;
};

ViewerSettings to_settings(const Options& options) {
  ViewerSettings settings = options.settings;
  settings.connection.seed = settings.tours.seed;
  settings.connection.server = Address::parse(options.server);
  settings.client.memory_budget_bytes = std::llround(options.cache_mb * 1e6);
  settings.client.speed_m_per_s = options.speed_kmh / 3.6;
  settings.client.counts_positions =
      settings.headless && (settings.step_seconds > 0 || !settings.screenshot.empty());
  settings.client.wants_timings = false;
  settings.connection.queue_bytes =
      std::min(settings.connection.queue_bytes, settings.client.memory_budget_bytes / 32);
  settings.panels = options.overlay || !settings.headless;
  if (settings.headless && settings.frames == 0 && !settings.screenshot.empty() &&
      settings.outset.route.empty())
    settings.frames = 1;
  if (settings.frames > 0 && settings.step_seconds > 0) {
    settings.tours.walk_m = settings.client.speed_m_per_s * settings.step_seconds *
                            static_cast<double>(settings.frames);
  }

  Spot& spot = settings.outset.spot;
  if (options.altitude_m > 0) {
    spot.flies = true;
    settings.tours.altitude_m = options.altitude_m;
  }
  if (!options.eye.empty()) {
    const auto eye =
        parse_numbers("--eye", options.eye, "X,Y,Z", ',', -kMaxCoordinateM, kMaxCoordinateM);
    spot.eye = {eye[0], eye[1], eye[2]};
  }
  if (!options.look.empty()) {
    const auto look = parse_numbers("--look", options.look, "HEADING,PITCH", ',', -360, 360);
    spot.heading = glm::radians(look[0]);
    spot.pitch = glm::radians(std::clamp(look[1], -89.0, 89.0));
  }
  return settings;
}

void print(const ViewerReport& report, bool json) {
  const FrameStats& frames = report.frames;
  const std::vector<double>& times = frames.times_ms();
  const double first_view_ms =
      milliseconds(report.lag.time_to_first_view().value_or(Clock::duration{}));
  if (!json) {
    fmt::print(
        "{} frames, typically {:.1f} ms for {:.0f} triangles; first view after {:.0f} ms; {:.1f} "
        "MB received; lag {:.2f}% of the time\n",
        frames.frames(), percentile(times, 50), frames.mean_triangles(), first_view_ms,
        static_cast<double>(report.bytes_received) / 1e6, 100 * report.lag.fraction());
    return;
  }
  const nlohmann::ordered_json result{
      {"frames", frames.frames()},
      {"frame_ms_p50", rounded(percentile(times, 50))},
      {"frame_ms_p99", rounded(percentile(times, 99))},
      {"triangles_mean", rounded(frames.mean_triangles())},
      {"bytes_received", report.bytes_received},
      {"lag_fraction", report.lag.fraction()},
      {"frame_ms_mean", rounded(mean(times))},
      {"frame_ms_min", rounded(percentile(times, 0))},
      {"frame_ms_max", rounded(percentile(times, 100))},
      {"frame_ms_deviation", rounded(standard_deviation(times))},
      {"objects_mean", rounded(frames.mean_objects())},
      {"instant_fraction", rounded(frames.instant_share())},
      {"lag_events", report.lag.events()},
      {"detail_pending_fraction",
       rounded(ratio(seconds(report.detail_pending), seconds(report.lag.total_time())))},
      {"memory_mb_peak", rounded(static_cast<double>(report.peak_memory_bytes) / 1e6)},
      {"pixel_error", rounded(report.pixel_error)},
      {"reconnects", report.reconnects},
      {"first_view_ms", rounded(first_view_ms)},
      {"first_view_bytes", report.first_view_bytes},
      {"texture_bytes", report.texture_bytes},
      {"batches_mean", rounded(frames.mean_batches())},
      {"eye", {report.eye.x, report.eye.y, report.eye.z}},
      {"lat_lon",
       report.lon_lat ? nlohmann::ordered_json{report.lon_lat->y, report.lon_lat->x} : nullptr},
      {"street", report.street}};
  fmt::print("{}\n", result.dump());
}

void add_streaming_flags(CLI::App& app, Options& options) {
  ClientSettings& client = options.settings.client;
  app.add_option("SERVER", options.server, "The server")
      ->type_name("HOST:PORT")
      ->capture_default_str();
  add_client_flags(app, client);
  add_link_flags(app, options.settings.connection);
  add_connection_flags(app, options.settings.connection);
  add_number(app, "--cache-mb", options.cache_mb, "N", 1, 1e6,
             "The most memory for geometry and textures");
}

void add_movement_flags(CLI::App& app, Options& options) {
  auto* tour =
      app.add_flag("--tour", options.settings.outset.spot.tours, "Walk along the streets unaided");
  add_seed(app, options.settings.tours.seed, "Which tour; 0 begins at the start point");
  add_flight_flags(app, options.altitude_m, "Start in flight; with --tour, fly the tour");
  add_number(app, "--speed", options.speed_kmh, "KMH", 0, 5000,
             "Shift makes it four times as much. Unless it is given, a flier's follows its height")
      ->each([&options](const std::string&) { options.settings.keeps_speed = true; });
  auto* eye = app.add_option("--eye", options.eye, "Start here, in scene metres")
                  ->type_name("X,Y,Z")
                  ->excludes(tour);
  auto* at = app.add_option("--at", options.settings.outset.at,
                            "Start at LAT,LON, or at a street, building or address")
                 ->type_name("PLACE")
                 ->excludes(tour, eye);
  auto* look = app.add_option("--look", options.look,
                              "Start facing this way, in degrees from east and from level")
                   ->type_name("HEADING,PITCH")
                   ->excludes(tour);
  app.add_option("--route", options.settings.outset.route,
                 "Follow a GPX or GeoJSON line; headless, exit at its end")
      ->type_name("FILE")
      ->excludes(eye, at, look);
  app.add_flag("--overview", options.settings.outset.spot.is_overview,
               "Start frozen and lifted, as after the F key");
}

void add_output_flags(CLI::App& app, Options& options) {
  ViewerSettings& settings = options.settings;
  app.add_flag("--headless", settings.headless, "Draw offscreen; needs no display");
  add_size_flag(app, settings.size, "Of the picture, in pixels");
  add_choice(app, "--quality", settings.quality,
             {{"auto", std::nullopt}, {"low", Quality::kLow}, {"high", Quality::kHigh}},
             "Shadows and smooth edges come with high");
  add_number(app, "--max-triangles", settings.triangle_budget, "N", 1, 1e15,
             "Lower the detail to draw no more in a frame")
      ->default_str("");
  app.add_flag("--overlay", options.overlay, "Draw the figures and the minimap when headless too");
  add_number(app, "--frames", settings.frames, "N", 1, 1e12, "Exit after this many complete frames")
      ->default_str("");
  add_number(app, "--step", settings.step_seconds, "S", 1e-4, 600,
             "Advance this many seconds a frame, so that runs are alike")
      ->default_str("");
  app.add_option("--screenshot", settings.screenshot, "Save the last frame")->type_name("OUT.png");
  app.add_option("--record", settings.recording, "Save the walk, as GPX or GeoJSON")
      ->type_name("OUT.gpx");
  app.add_option("--depth-dir", settings.depth_folder,
                 "Save the depth of each complete frame here, as PFM")
      ->type_name("DIR");
  app.add_flag("--json", options.json, "Print the summary as JSON");
}

void define(CLI::App& app, Options& options) {
  add_streaming_flags(app, options);
  add_movement_flags(app, options);
  add_output_flags(app, options);
  app.footer(
      "Examples:\n"
      "  sightline-client\n"
      "  sightline-client --at 'market street' --record walk.gpx\n"
      "  sightline-client city.example.org:7450 --tour --speed 30\n"
      "  sightline-client --headless --tour --frames 300 --screenshot street.png --json");
  app.callback([&options] { print(run_viewer(to_settings(options)), options.json); });
}

}  // namespace
}  // namespace sightline

int main(int argc, char** argv) {
  // A software renderer's buffers are on the heap. Left to itself, glibc would soon keep all up to
  // 32 MB that it has freed.
  mallopt(M_MMAP_THRESHOLD, 128 << 10);
  sightline::Options options;
  return sightline::run_program(argc, argv, "sightline-client",
                                "Walks through a city that a sightline-server streams.",
                                [&](CLI::App& app) { sightline::define(app, options); });
}
