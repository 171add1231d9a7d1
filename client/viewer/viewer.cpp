#include "client/viewer/viewer.h"

#include <spdlog/spdlog.h>

#include "client/core/network_thread.h"
#include "client/viewer/image_files.h"
#include "client/viewer/overlay.h"
#include "client/viewer/recorder.h"
#include "client/viewer/street_sign.h"
#include "client/viewer/window.h"
#include "common/atomic_file.h"
#include "common/error.h"
#include "common/geometry/detail.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

/// The `settings` have the tolerance of the default picture.
ClientSettings for_picture(ClientSettings settings, const Pixels& size) {
  settings.detail_tolerance_radians *= Camera::pixel_radians(size) / kPixelRadians;
  return settings;
}

class Viewer {
 public:
  explicit Viewer(const ViewerSettings& settings)
      : settings_(settings),
        window_(settings.size, settings.headless),
        network_(settings.connection),
        client_(
            for_picture(settings.client, window_.size()),
            [this](const Request& request) { network_.send(request); }, Clock::now()),
        pilot_(client_, settings.client.speed_m_per_s, settings.keeps_speed),
        wayfinder_(settings.tours, client_, pilot_, std::bind_front(&Viewer::hear, this)),
        street_(client_),
        explorer_(client_, pilot_, wayfinder_),
        recorder_(settings.recording, wayfinder_, std::bind_front(&Viewer::announce, this)),
        meshes_(settings.client.memory_budget_bytes),
        renderer_(client_.holdings(), meshes_, textures_,
                  settings.quality.value_or(gl::is_software() ? Quality::kLow : Quality::kHigh)),
        panels_(settings.panels) {
    set_out(settings.outset, client_, wayfinder_, [this](const Place& place) {
      explorer_.name_target(place);
      if (place.kind != "position")
        spdlog::info("Starting at {} ({})", place.name, kind_and_town(place));
    });
  }

  ViewerReport run() {
    try {
      if (join()) walk();
    } catch (const Error&) {
      recorder_.finish();
      throw;
    }
    recorder_.finish();
    if (wayfinder_.has_joined() && !settings_.screenshot.empty())
      save_screenshot(settings_.screenshot);
    return report();
  }

 private:
  /// Waits until the eye has a place. False if the user quits first.
  bool join() {
    while (!wayfinder_.has_joined()) {
      if (const Controls controls = read_controls(false); controls.quit || controls.escape)
        return false;
      if (!settings_.headless) show_notice_alone();
      wait_for_update();
    }
    return true;
  }

  void walk() {
    for (Time previous = Clock::now(); !is_over();) {
      const Controls controls = read_controls(explorer_.search().has_value());
      if (controls.quit || (controls.escape && !close_something())) break;
      panels_ ^= controls.toggle_overlay;
      if (controls.toggle_recording) recorder_.toggle();
      if (controls.toggle_freeze) pilot_.toggle_lift();
      if (controls.toggle_tour) wayfinder_.toggle_tour(Clock::now());
      if (controls.toggle_flight) pilot_.toggle_flight();
      const Steering steering = explorer_.act(controls, window_.size());
      const Time start = Clock::now();
      client_.set_tolerance(for_picture(settings_.client, window_.size()).detail_tolerance_radians);
      take_updates();

      // A long hitch must not become a leap.
      const double elapsed = std::min(seconds(start - std::exchange(previous, start)), 0.25);
      pilot_.set_aspect(1.0 * window_.size().x / window_.size().y);
      wayfinder_.look_ahead();
      pilot_.advance(steering, settings_.step_seconds > 0 ? next_step() : elapsed, Clock::now());
      recorder_.add(client_.eye());
      constexpr double kStreetStepM = 8;
      if (panels_) street_.look_around(kStreetStepM);
      if (settings_.headless && !is_worth_drawing_unseen()) {
        wait_for_update();
        continue;
      }
      show_frame(start);
      if (controls.take_screenshot) save_screenshot_for_user();
      if (settings_.headless && settings_.frames == 0 && !settings_.outset.route.empty() &&
          pilot_.has_toured_all())
        break;
    }
    // For the summary and the screenshot.
    street_.look_around(0);
    for (const Time end = Clock::now() + 2s;
         street_.is_awaited() && !client_.is_reconnecting() && Clock::now() < end;)
      wait_for_update();
  }

  bool close_something() {
    if (explorer_.close()) return true;
    const bool was_marked = wayfinder_.target().has_value();
    wayfinder_.forget_target();
    return was_marked;
  }

  void hear(Wayfinder::News news, const std::string& text) {
    if (news == Wayfinder::News::kRouteRefused)
      throw Error("{}: {}", settings_.outset.route.string(), text);
    if (news == Wayfinder::News::kOtherCity) {
      if (settings_.headless && !settings_.outset.route.empty())
        throw Error("{}: the server now has another city", settings_.outset.route.string());
      if (recorder_.is_recording()) recorder_.toggle();
      explorer_.close();
      return announce("The server now has another city, so the walk begins anew");
    }
    const Vec3& eye = client_.eye();
    announce(fmt::format(
        "The eye was under the ground or in a building; it is now at {:.1f},{:.1f},{:.1f}", eye.x,
        eye.y, eye.z));
  }

  bool is_over() const { return settings_.frames > 0 && stats_.frames() >= settings_.frames; }

  /// Uploads are rationed, so that a burst of prefetch does not drop a frame.
  void take_updates() {
    const Time start = Clock::now();
    while (Clock::now() - start < (is_complete() ? 3ms : 30ms)) {
      const std::optional<Update> update = network_.take();
      if (!update) return;
      const std::uint64_t atlas_bytes = textures_.memory_bytes();
      apply(*update);
      // A driver holds on to the last atlas until a frame has been drawn with the next.
      if (textures_.memory_bytes() != atlas_bytes) return;
    }
  }

  void wait_for_update() {
    if (const std::optional<Update> update = network_.take(20ms)) apply(*update);
  }

  void apply(const Update& update) {
    if (const auto* loss = update.as<Interrupted>();
        loss != nullptr && client_.interruption().empty())
      spdlog::warn("{}; trying again", loss->reason);
    if (update.as<Welcome>() != nullptr && client_.is_reconnecting()) {
      announce(update.starts_afresh()
                   ? "Connected again; the scene has changed, so it is loaded anew"
                   : "Connected again");
    }
    client_.apply(update, Clock::now());
    meshes_.apply(update);
    if (const std::uint64_t budget = settings_.client.memory_budget_bytes;
        budget > 0 &&
        meshes_.layout().memory_bytes() + client_.holdings().texture_room_bytes() > budget) {
      throw Error(
          "the server sent more than the memory budget of {:g} MB; it is not a working Sightline "
          "server",
          static_cast<double>(budget) / 1e6);
    }
    textures_.apply(update);
    pilot_.apply(update);
    peak_memory_bytes_ = std::max(peak_memory_bytes_, memory_bytes());
    if (const auto* accuracy = update.as<Accuracy>()) {
      if (!pixel_error_)
        spdlog::warn("this server samples, and can miss objects: about {:.0f} pixels in a million",
                     accuracy->pixel_error);
      pixel_error_ = accuracy->pixel_error;
    }
    if (const auto* set = update.as<CellSet>(); set != nullptr && !set->is_preview)
      note_tolerance(*set);
    if (update.starts_afresh()) street_.forget();
    wayfinder_.apply(update, Clock::now());
  }

  void note_tolerance(const CellSet& set) {
    if (!(set.coarser_tolerance_radians > coarsest_radians_)) return;
    coarsest_radians_ = set.coarser_tolerance_radians;
    announce(fmt::format("To fit --cache-mb, far things are drawn to within {:.3g} pixels",
                         coarsest_radians_ / Camera::pixel_radians(window_.size())));
  }

  std::uint64_t memory_bytes() const {
    return meshes_.layout().memory_bytes() + textures_.memory_bytes() + network_.waiting_bytes();
  }

  bool is_complete() const { return !client_.lag().is_lagging() && client_.view() != nullptr; }

  /// With nobody watching, a frame that will be looked at later waits for its detail too.
  bool is_worth_drawing_unseen() const {
    if (!is_complete() || (pilot_.is_lifted() && pilot_.shown_set()->neighbourhood)) return false;
    const bool is_last = stats_.frames() + 1 == settings_.frames && !settings_.screenshot.empty();
    return client_.is_settled() || !(is_last || settings_.step_seconds > 0);
  }

  /// Complete frame n shows time n × step, however long the network takes. A stalled eye has not
  /// taken its step yet, and one that went ahead of its view has.
  double next_step() {
    const bool is_due =
        stats_.frames() > 0 &&
        (std::exchange(stepped_after_, stats_.frames()) != stats_.frames() || client_.is_stalled());
    return is_due ? settings_.step_seconds : 0;
  }

  void show_frame(Time start) {
    const DrawCount drawn = draw(renderer_, notice());
    if (drawn.triangles > settings_.triangle_budget &&
        !std::exchange(has_warned_of_budget_, true)) {
      announce(fmt::format(
          "Even at its coarsest this view has {} triangles, over --max-triangles; it is all drawn",
          drawn.triangles));
    }
    if (!settings_.headless) renderer_.target().copy_to_window();
    glFinish();  // Or the time would be that of queueing the frame, not of drawing it.
    if (is_complete()) {
      stats_.add(milliseconds(Clock::now() - start), drawn,
                 client_.view()->neighbourhood.has_value());
      if (!settings_.depth_folder.empty()) save_depth();
    }
    if (!settings_.headless) window_.present();
  }

  void show_notice_alone() {
    draw(renderer_, notice());
    renderer_.target().copy_to_window();
    window_.present();
  }

  DrawCount draw(Renderer& renderer, const std::string& notice) {
    const VisibleSet* view = pilot_.shown_set();
    const IdSet all_held =
        view == nullptr ? client_.holdings().all_to_draw(client_.eye()) : IdSet{};
    const IdSet& ids = view == nullptr ? all_held : view->ids;
    const DrawCount drawn = renderer.draw({pilot_.camera(),
                                           pilot_.height_m(),
                                           ids,
                                           {client_.tolerance_radians(), settings_.triangle_budget,
                                            view != nullptr ? &view->walls : nullptr},
                                           pilot_.is_lifted()},
                                          window_.size());
    overlay_.draw(
        {wayfinder_, street_.name(), explorer_, client_, pilot_, view, ids, drawn,
         stats_.recent_ms(), memory_bytes(), notice, pixel_error_, recorder_.is_recording()},
        window_.size(), panels_);
    return drawn;
  }

  std::string notice() const {
    if (client_.is_reconnecting()) return "The server is lost; trying again";
    if (!client_.interruption().empty()) return client_.interruption();
    if (!is_complete()) return "Waiting for the server";
    return Clock::now() < notice_until_ ? notice_ : "";
  }

  /// Always at high quality: one frame may take its time.
  void save_screenshot(const std::filesystem::path& path) {
    Renderer renderer(client_.holdings(), meshes_, textures_, Quality::kHigh);
    draw(renderer, "");
    write_file(path, screenshot_kind(), encode_png(renderer.target().read_colour()));
  }

  /// A full disk is no reason to end a walk.
  void save_screenshot_for_user() {
    try {
      const std::filesystem::path path = unused_name("png");
      save_screenshot(path);
      announce(fmt::format("Saved {}", path.string()));
    } catch (const Error& error) {
      announce(error.what());
    }
  }

  void announce(const std::string& text) {
    notice_ = text;
    spdlog::info("{}", notice_);
    notice_until_ = Clock::now() + 2s;
  }

  void save_depth() const {
    write_file(settings_.depth_folder / fmt::format("{:06}.pfm", stats_.frames()),
               depth_image_kind(), encode_pfm(renderer_.target().read_depth()));
  }

  ViewerReport report() const {
    if (!client_.lag().time_to_first_view())
      throw Error("ended before the first view was complete");
    return {stats_,
            client_.lag(),
            client_.bytes_received(),
            client_.eye(),
            client_.detail_pending_time(),
            peak_memory_bytes_,
            pixel_error_.value_or(0),
            client_.outages().count,
            client_.first_view_bytes(),
            client_.texture_bytes(),
            wayfinder_.lon_lat(),
            street_.name()};
  }

  const ViewerSettings& settings_;
  Window window_;  // Before all that needs its context.
  NetworkThread network_;
  Client client_;
  Pilot pilot_;
  Wayfinder wayfinder_;
  StreetSign street_;
  Explorer explorer_;
  Recorder recorder_;
  MeshPool meshes_;
  TextureAtlas textures_;
  Renderer renderer_;
  Overlay overlay_;
  FrameStats stats_;
  bool panels_;
  std::uint64_t peak_memory_bytes_ = 0;
  bool has_warned_of_budget_ = false;
  double coarsest_radians_ = 0;
  std::optional<double> pixel_error_;
  std::size_t stepped_after_ = 0;
  std::string notice_;
  Time notice_until_;
};

}  // namespace

ViewerReport run_viewer(const ViewerSettings& settings) {
  // A path that cannot be written should fail now, not after the walk.
  if (!settings.screenshot.empty()) const AtomicFile probe(settings.screenshot, screenshot_kind());
  refuse_to_overwrite(settings.outset.route, settings.recording);
  if (!settings.depth_folder.empty()) make_folder(settings.depth_folder);
  return Viewer(settings).run();
}

}  // namespace sightline
