#include "common/codec/training.h"

#include <algorithm>
#include <bit>
#include <map>

#include "common/codec/instance_coder.h"
#include "common/codec/mesh_codec.h"

namespace sightline {
namespace {

constexpr std::size_t kLeastUses = 3;

/// The commonest paints, each followed by the one that most often comes next in a mesh.
std::vector<Paint> palette_for(std::span<const MeshPiece> samples) {
  using Key = std::uint32_t;
  std::map<Key, std::size_t> uses;
  std::map<Key, std::map<Key, std::size_t>> followers;
  for (const MeshPiece& sample : samples) {
    std::vector<Key> seen;
    for (const Vertex& vertex : sample.mesh.vertices) {
      const auto key = std::bit_cast<Key>(vertex.paint);
      if (seen.size() > Dictionary::kMaxPaints || std::ranges::count(seen, key) > 0) continue;
      if (!seen.empty()) ++followers[seen.back()][key];
      ++uses[seen.emplace_back(key)];
    }
  }
  std::erase_if(uses, [](const auto& entry) { return entry.second < kLeastUses; });

  const auto most_of = [](const std::map<Key, std::size_t>& counts) {
    return *std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
  };
  std::vector<Paint> palette;
  for (Key key = 0; !uses.empty() && palette.size() < Dictionary::kMaxPaints;) {
    if (!uses.contains(key)) key = most_of(uses).first;
    palette.push_back(std::bit_cast<Paint>(key));
    const std::size_t count = uses.extract(key).mapped();
    if (followers.contains(key) && 2 * most_of(followers[key]).second > count)
      key = most_of(followers[key]).first;
  }
  return palette;
}

/// One of each pattern that is common, if the others are far shorter as its instances.
std::vector<Mesh> shapes_for(std::span<const MeshPiece> samples) {
  std::vector<std::vector<const MeshPiece*>> patterns;
  for (const MeshPiece& sample : samples) {
    if (sample.mesh.triangle_count() > Dictionary::kMaxShapeTriangles ||
        sample.mesh.vertices.size() > sample.mesh.indices.size())
      continue;
    const auto known = std::ranges::find_if(
        patterns, [&](const auto& alike) { return is_same_pattern(alike[0]->mesh, sample.mesh); });
    (known == patterns.end() ? patterns.emplace_back() : *known).push_back(&sample);
  }
  std::ranges::stable_sort(patterns, std::greater{},
                           [](const auto& alike) { return alike.size(); });

  std::vector<Mesh> shapes;
  const Dictionary plain;
  for (const auto& alike : patterns) {
    if (alike.size() < kLeastUses || shapes.size() == Dictionary::kMaxShapes) break;
    // The largest, whose rounding matters least.
    const Mesh& largest = std::ranges::max(alike, {}, [](const MeshPiece* sample) {
                            return glm::length(sample->mesh.bounds().size());
                          })->mesh;
    if (!in_range(largest.bounds().size())) continue;
    Mesh shape;
    shape.append(largest, -largest.vertices[0].position);
    const Dictionary trial{.shapes = {decode_mesh(encode_mesh(shape))}};  // As a reader gets it.
    std::size_t with = 0;
    std::size_t without = 0;
    for (const MeshPiece* sample : std::span(alike).first(std::min<std::size_t>(alike.size(), 8))) {
      if (&sample->mesh == &largest) continue;
      with += encode_piece(*sample, trial).bytes.size();
      without += encode_piece(*sample, plain).bytes.size();
    }
    if (3 * with < 2 * without) shapes.push_back(trial.shapes[0]);
  }
  return shapes;
}

}  // namespace

Dictionary train_dictionary(std::span<const MeshPiece> samples, const Vec3& centre) {
  Dictionary dictionary{to_grid(centre), palette_for(samples), shapes_for(samples)};
  BitCounts tally(Context::kCount);
  for (const MeshPiece& sample : samples) encode_piece(sample, dictionary, &tally);
  dictionary.priors = Priors(tally);
  return dictionary;
}

}  // namespace sightline
