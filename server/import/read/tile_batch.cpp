#include "server/import/read/tile_batch.h"

#include "common/parallel.h"
#include "server/import/read/mesh_reader.h"

namespace sightline {
namespace {

constexpr std::size_t kMaxTriangles = 200'000'000;
/// Decoded, a compressed tile is some fifty times its size.
constexpr std::size_t kBytesEachThread = 2'000'000;

struct Decoded {
  std::vector<RawModel> models;
  /// For what the readers note.
  CityPlan plan;
  std::optional<std::string> fault;
};

/// The area that would be level or upright, and that would face the sky, if that were up.
double uprightness(const RawModel& model, const Vec3& up) {
  double square = 0;
  double skyward = 0;
  for (std::size_t loop = 0; loop < model.loops.size(); ++loop) {
    const Vec3 normal = model.normal_of(loop);
    const double share = std::abs(glm::dot(normal, up)) / glm::length(normal);
    if (share < 0.01 || share > 0.9999) square += glm::length(normal);
    if (in_range(normal)) skyward += glm::dot(normal, up);
  }
  return square + std::abs(skyward);
}

}  // namespace

void TileBatch::add(Tile tile) {
  bytes_ += tile.bytes.size();
  tiles_.push_back(std::move(tile));
  // The first that has a model says where all the others go.
  if (placements_.empty() || bytes_ > kBytesEachThread * placements_.size()) flush();
}

void TileBatch::flush() {
  const std::vector<Tile> tiles = std::exchange(tiles_, {});
  bytes_ = 0;
  std::vector<Decoded> decoded(tiles.size());
  std::atomic<std::size_t> next = 0;
  const unsigned threads = placements_.empty() ? 1 : hardware_threads();
  parallel_for(std::min<std::size_t>(threads, tiles.size()), threads, [&](std::size_t thread) {
    for (std::size_t i = next++; i < tiles.size(); i = next++) {
      auto& [models, plan, fault] = decoded[i];
      plan.pictures = source_.plan.pictures;
      try {
        models = read_tile_content({source_.path, source_.options, plan}, tiles[i].bytes,
                                   tiles[i].path, tiles[i].frame);
        for (RawModel& model : models) {
          if (placements_.empty()) place(model, tiles[i]);
          placements_[thread].move_to_scene(model);
        }
      } catch (const Error& error) {
        fault = error.what();
      }
    }
  });
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    auto& [models, plan, fault] = decoded[i];
    if (fault) throw TileError("{}{}", tiles[i].trail, *fault);
    for (const auto& [what, count] : plan.notes) source_.note(what, count);
    source_.plan.attribute_names.merge(plan.attribute_names);
    for (RawModel& model : models) {
      if ((triangles_ += model.loops.size()) > kMaxTriangles)
        throw TileError("has over {} triangles, which is the limit; import a part of it",
                        kMaxTriangles);
      placements_[0].add_moved(std::move(model));
    }
  }
}

/// Within 10 km of the equator, Earth-centred points could as well be a map's. But a map has no
/// regions, and does not lay its tiles or its houses on their side.
void TileBatch::place(const RawModel& model, const Tile& tile) {
  const std::vector<Vec3> sample = sample_of({&model, 1});
  const bool is_on_the_globe =
      !sample.empty() && std::abs(glm::length(sample.front()) - 6.37e6) < 30'000 &&
      (tile.is_in_a_region || std::abs(glm::normalize(Vec3(tile.frame.to_world[2])).z) < 0.5 ||
       uprightness(model, glm::normalize(sample.front())) > 0.98 * uprightness(model, {0, 0, 1}));
  placements_.emplace_back(source_, is_on_the_globe ? kEarthCentred : "", sample,
                           Placement::Axes::kEastFirst);
  while (placements_.size() < hardware_threads()) placements_.push_back(placements_[0].clone());
}

}  // namespace sightline
