#include <nlohmann/json.hpp>

#include <numeric>

#include "client/core/route.h"
#include "server/scene/damage.h"
#include "tests/bench/cities.h"
#include "tests/support/images.h"
#include "tests/support/side_rays.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

const std::string& textured_geneva(benchmark::State& state) {
  static const TempFolder folder;
  static const std::string path = folder / "textured.city";
  if (std::filesystem::exists(path)) return path;
  Outcome import;
  const double ms = best_ms(
      [&] {
        import = run({"sightline", "import", data_path("geneva.osm.pbf"), "--detail", "textured",
                      "-o", path});
      },
      1);
  report(state, "import",
         {{"seconds", ms / 1000},
          {"peak_mb", import.require_success().peak_memory_mb},
          {"file_mb", ratio(std::filesystem::file_size(path), 1e6)}});
  return path;
}

/// Over all levels, for each texel of the finest.
void report_textures(benchmark::State& state, const std::string& name, const std::string& path) {
  const nlohmann::json info = run({"sightline", "info", path, "--json"}).json();
  const double bytes = info["texture_bytes"];
  report(state, name,
         {{"textures", info["textures"]},
          {"texture_mb", bytes / 1e6},
          {"bits_a_texel", 8 * bytes / info["texels"].get<double>()}});
}

/// The `walk` run, on the client core so that each level can be counted.
class CountedWalk {
 public:
  explicit CountedWalk(const std::string& path)
      : file_(path),
        scene_(file_.load_scene()),
        sizes_(texture_level_sizes(file_.database())),
        rays_(
            scene_,
            [this](ObjectId id) { return decode_skin(file_.encoded_mesh(id, Level::kSkin)); },
            [this](ObjectId id) { return file_.mesh(id); }) {
    for (const ObjectId id : scene_.sides_of(scene_.all_ids()))
      sides_[scene_.side(id).texture] = id;
  }

  void walk(const Address& server, std::uint64_t seed) {
    constexpr double kSpeed = 6 / 3.6;
    Visitor visitor({server, Decoding::kIdsOnly}, {.speed_m_per_s = kSpeed,
                                                   .detail_tolerance_radians = kPixelRadians,
                                                   .counts_positions = true,
                                                   .takes_textures = true});
    visitor.client.ask_for_tour({seed, 10'000});
    const Route route(visitor.await<Tour>().path);
    visitor.client.jump_to(route.point_at(0), Clock::now());
    halvings_.clear();
    by_distance_.clear();
    for (int frame = 0; frame <= 100; ++frame) {
      const Position position{route.point_at(5.0 * frame),
                              route.direction_at(5.0 * frame) * kSpeed};
      const Gaze gaze{route.heading_at(5.0 * frame), 0.83};
      visitor.client.look(gaze);
      while (!visitor.client.move_to(position, Clock::now()) || !visitor.client.is_settled()) {
        const Update update = visitor.next();
        for (const TextureLevel& level :
             update.as<TextureLevels>() != nullptr ? *update.as<TextureLevels>() : TextureLevels{})
          count(level);
      }
      look(visitor.client, gaze);
      count_by_distance(visitor.client);
    }
    sent_ += visitor.client.texture_bytes();
    all_ += visitor.client.bytes_received();
    for (const auto& [object, halvings] : halvings_) whole_once_ += bytes_of(object, halvings);
  }

  Figures figures() const {
    std::uint64_t city = 0;
    for (const auto& levels : sizes_)
      city += std::reduce(levels.begin(), levels.end(), std::uint64_t{0});
    return {{"all_mb", ratio(all_, 1e6)},
            {"texture_mb", ratio(sent_, 1e6)},
            {"of_whole_objects", ratio(sent_, whole_)},
            {"of_whole_objects_sent_once", ratio(sent_, whole_once_)},
            {"of_whole_objects_by_distance", ratio(sent_, whole_by_distance_)},
            {"of_the_city", ratio(sent_, city)},
            {"sightings", sightings_},
            {"too_coarse", too_coarse_}};
  }

 private:
  /// All the sides of an object, at so many halvings of their full size.
  std::uint64_t bytes_of(ObjectId object, int halvings) const {
    std::uint64_t bytes = 0;
    for (const Side& side : scene_[object].skin->sides) {
      const int lod = top_lod(side.texture_size) - halvings;
      bytes += lod > 0 ? sizes_[texture_index(side.texture)][lod - 1] : 0;
    }
    return bytes;
  }

  /// A whole object comes anew whenever one of its sides gets a finer level than any before.
  void count(const TextureLevel& level) {
    if (!sides_.contains(level.id)) return;  // It is a group's.
    const ObjectId side = sides_.at(level.id);
    const int halvings = top_lod(scene_.side(side).texture_size) - level.lod;
    const auto [entry, is_new] = halvings_.try_emplace(node_of_side(side), halvings);
    if (!is_new && halvings >= entry->second) return;
    entry->second = halvings;
    whole_ += bytes_of(entry->first, halvings);
  }

  /// What a server that knew nothing of sides would send for the objects of the eye's cell.
  void count_by_distance(const Client& client) {
    for (const ObjectId id : scene_.sides_of(client.holdings().cell_at(client.eye())->ids)) {
      if (is_group(node_of_side(id))) continue;
      const Side& side = scene_.side(id);
      const double distance = scene_[node_of_side(id)].bounds.distance_to(client.eye());
      const Lod lod = side.lod_within(kPixelRadians * std::max(distance, 1.0));
      if (lod <= by_distance_[id]) continue;
      by_distance_[id] = lod;
      whole_by_distance_ += sizes_[texture_index(side.texture)][lod - 1];
    }
  }

  /// Counts the rays that meet a side which is in the set, and lacks a level that would show.
  void look(const Client& client, const Gaze& gaze) {
    for (const auto& [id, metres_each_radian] :
         rays_.look_from(client.eye(), 5000, random_, gaze)) {
      if (!std::ranges::binary_search(client.view()->ids, node_of_side(id))) continue;
      const Side& side = scene_.side(id);
      const auto held = std::bit_width(client.holdings().refinements().of(side.texture).lods >> 1);
      ++sightings_;
      too_coarse_ += held < side.lod_within(1.001 * kPixelRadians * metres_each_radian) ? 1 : 0;
    }
  }

  CityFile file_;
  Scene scene_;
  std::vector<std::vector<std::uint32_t>> sizes_;
  SideRays rays_;
  Random random_{1};
  std::unordered_map<ObjectId, ObjectId> sides_;
  std::map<ObjectId, int> halvings_;
  std::map<ObjectId, Lod> by_distance_;
  std::uint64_t whole_by_distance_ = 0;
  std::uint64_t all_ = 0;
  std::uint64_t sent_ = 0;
  std::uint64_t whole_ = 0;
  std::uint64_t whole_once_ = 0;
  std::uint64_t sightings_ = 0;
  std::uint64_t too_coarse_ = 0;
};

void texture_bytes(benchmark::State& state) {
  if (!has_data(state)) return;
  const TempFolder folder;
  const std::string tokyo = folder / "tokyo.city";
  const std::string town = folder / "town.city";
  run({"sightline", "import", data_path("tokyo-plateau"), "-o", tokyo}).require_success();
  run({"sightline", "generate", "--area-km2", "2", "--detail", "textured", "-o", town})
      .require_success();
  for (const auto& [name, path] :
       {std::pair{"Geneva", textured_geneva(state)}, {"a town", town}, {"Tokyo", tokyo}}) {
    report_textures(state, name, path);
    const ServerProcess server(path);
    for (const std::uint64_t first : {101, 104}) {
      CountedWalk walks(path);
      for (std::uint64_t seed = first; seed < first + 3; ++seed)
        walks.walk(Address::parse(server.address()), seed);
      report(state, fmt::format("{}, walks from {}", name, first), walks.figures());
    }
  }
}
TABLE(texture_bytes);

/// From the air, not every texture fits at full size. A quarter of a pixel has all that is drawn.
void texture_pictures(benchmark::State& state) {
  if (!has_data(state)) return;
  const TempFolder folder;
  const std::string plain_path = folder / "plain.city";
  run({"sightline", "import", data_path("geneva.osm.pbf"), "--detail", "plain", "-o", plain_path})
      .require_success();
  const ServerProcess textured(textured_geneva(state));
  const ServerProcess plain(plain_path);
  for (const std::string seed : {"101", "102", "103", "2"}) {
    const bool flies = seed == "2";
    const Command place = Command{"--tour", "--seed", seed, "--step", "0.001"} +
                          (flies ? Command{"--fly"} : Command{});
    const auto shot = [&](const Command& flags) {
      view(textured, place + flags + Command{"--screenshot", folder / "shot.png"});
      return read_image(folder / "shot.png");
    };
    const auto first_view = [&](const ServerProcess& server) {
      return view(server, place + Command{"--frames", "1", "--link", "dsl"})["first_view_bytes"]
          .get<double>();
    };
    const nlohmann::json settled = view(textured, place + Command{"--frames", "5"});
    const Command finest =
        flies ? Command{"--pixels", "0.25", "--cache-mb", "1200"} : Command{"--detail", "full"};
    report(state, flies ? "hover" : "walk " + seed,
           {{"ssim", ssim(shot({}), shot(finest))},
            {"first_view_over_plain", first_view(textured) / first_view(plain)},
            {"settled_mb", settled["bytes_received"].get<double>() / 1e6},
            {"batches", settled["batches_mean"]},
            {"frame_ms", settled["frame_ms_p50"]}});
  }
}
TABLE(texture_pictures);

/// 2 km at 50 km/h, in real time.
void texture_drive(benchmark::State& state) {
  if (!has_data(state)) return;
  const ServerProcess server(textured_geneva(state));
  constexpr double kSeconds = 2000 / (50 / 3.6);
  const Command link{"--link", "dsl", "--cache-mb", "128", "--speed", "50"};
  const nlohmann::json crowd =
      run(Command{"sightline-load", "run", server.address(), "--clients", "20", "--duration",
                  fmt::format("{}", kSeconds), "--json"} +
          link)
          .json();
  report(state, "20 drivers",
         {{"failed", crowd["failed"]},
          {"lag_events", crowd["lag_events"]},
          {"detail_pending", crowd["detail_pending_fraction"]},
          {"mb_each", crowd["bytes_per_client"].get<double>() / 1e6}});
  Process viewer(Command{"sightline-client", server.address(), "--headless", "--json", "--tour",
                         "--seed", "101", "--size", "640x360", "--pixels", "0.5"} +
                 link);
  std::this_thread::sleep_for(from_seconds(kSeconds + 1));
  const nlohmann::json drive = viewer.stop(SIGTERM).json();
  report(state, "the viewer",
         {{"lag_events", drive["lag_events"]},
          {"memory_mb_peak", drive["memory_mb_peak"]},
          {"mb", drive["bytes_received"].get<double>() / 1e6},
          {"frame_ms_p99", drive["frame_ms_p99"]}});
}
TABLE(texture_drive);

}  // namespace
}  // namespace sightline
