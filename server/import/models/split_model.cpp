#include "server/import/models/split_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <unordered_map>

#include "common/disjoint_sets.h"

namespace sightline {
namespace {

/// About 50 KB on the wire.
constexpr std::size_t kMaxTriangles = 8192;
constexpr double kMaxScatterM = 60;
constexpr double kMaxSpanM = 200;

/// Triangles that stay together.
struct Clump {
  std::vector<std::uint32_t> triangles;
  Rect bounds;
};

double span_of(const Rect& rect) {
  return std::max(rect.size().x, rect.size().y);
}

class Splitter {
 public:
  explicit Splitter(const Model& model) : model_(model) {}

  Clump clump_of(std::vector<std::uint32_t> triangles) const {
    Clump clump{std::move(triangles)};
    for (const std::uint32_t triangle : clump.triangles) {
      for (int i = 0; i < 3; ++i)
        clump.bounds.add(Vec2(to_metres(model_.mesh.corner(triangle, i).position)));
    }
    return clump;
  }

  void split(std::span<Clump> clumps, bool are_whole_parts) {
    Rect bounds;
    Rect centres;
    std::size_t triangles = 0;
    double widest = 0;
    for (const Clump& clump : clumps) {
      bounds.add(clump.bounds);
      centres.add(clump.bounds.centre());
      triangles += clump.triangles.size();
      widest = std::max(widest, span_of(clump.bounds));
    }
    // The trimmings of one large building are not a scatter of small ones.
    const bool is_scattered =
        are_whole_parts && span_of(bounds) > std::max(kMaxScatterM, 1.2 * widest);
    const bool is_too_large = triangles > kMaxTriangles ||
                              (span_of(bounds) > kMaxSpanM && triangles > kMaxTriangles / 16);
    if (!is_scattered && !is_too_large) return emit(clumps);

    if (clumps.size() == 1) {
      std::vector<Clump> singles;
      for (const std::uint32_t triangle : clumps[0].triangles)
        singles.push_back(clump_of({triangle}));
      return split(singles, false);
    }
    const int axis = centres.size().x >= centres.size().y ? 0 : 1;
    // At the middle of the space, which tends to fall between buildings; failing that, of the list.
    const auto is_low = [&](const Clump& clump) {
      return clump.bounds.centre()[axis] < centres.centre()[axis];
    };
    std::size_t half = std::stable_partition(clumps.begin(), clumps.end(), is_low) - clumps.begin();
    if (half == 0) half = clumps.size() / 2;
    split(clumps.first(half), are_whole_parts);
    split(clumps.subspan(half), are_whole_parts);
  }

  std::vector<Model> pieces;

 private:
  void emit(std::span<const Clump> clumps) {
    std::vector<std::uint32_t> triangles;
    for (const Clump& clump : clumps)
      std::ranges::copy(clump.triangles, std::back_inserter(triangles));
    const bool is_piece = model_.name.find('#') != std::string::npos;
    pieces.push_back(
        {.name = fmt::format("{}{}{}", model_.name, is_piece ? '.' : '#', pieces.size() + 1),
         .kind = model_.kind,
         .building = model_.building,
         .attributes = model_.attributes,
         .is_classified = model_.is_classified,
         .layer = model_.layer,
         .look = model_.look});
    take_triangles(model_, triangles, pieces.back());
  }

  const Model& model_;
};

}  // namespace

std::vector<std::vector<std::uint32_t>> connected_parts(const Mesh& mesh) {
  DisjointSets parts(mesh.triangle_count());
  std::unordered_map<GridPoint, std::uint32_t, GridPointHash> first_user;
  for (std::uint32_t triangle = 0; triangle < mesh.triangle_count(); ++triangle) {
    for (int i = 0; i < 3; ++i)
      parts.join(first_user.try_emplace(mesh.corner(triangle, i).position, triangle).first->second,
                 triangle);
  }
  return parts.sets();
}

void take_triangles(const Model& model, std::span<const std::uint32_t> triangles, Model& part) {
  MappedMesh taken;
  std::unordered_map<std::uint32_t, std::uint32_t> renumbered;
  for (const std::size_t triangle : triangles) {
    for (const std::uint32_t index : std::span(model.mesh.indices).subspan(3 * triangle, 3)) {
      const auto [entry, is_new] = renumbered.try_emplace(index, taken.mesh.vertices.size());
      taken.mesh.indices.push_back(entry->second);
      if (!is_new) continue;
      taken.mesh.vertices.push_back(model.mesh.vertices[index]);
      if (!model.mappings.empty())
        taken.mappings.push_back(index < model.mappings.size() ? model.mappings[index] : Mapping{});
    }
  }
  part.mesh = std::move(taken.mesh);
  part.mappings = std::move(taken.mappings);
}

std::vector<Model> split_model(Model model) {
  if (model.mesh.triangle_count() <= kMaxTriangles &&
      (model.is_one_feature || span_of(plan(model.mesh.bounds())) <= kMaxScatterM)) {
    std::vector<Model> whole;
    whole.push_back(std::move(model));
    return whole;
  }
  Splitter splitter(model);
  std::vector<Clump> clumps;
  for (auto& part : connected_parts(model.mesh))
    clumps.push_back(splitter.clump_of(std::move(part)));
  splitter.split(clumps, true);
  if (splitter.pieces.size() == 1) splitter.pieces[0] = std::move(model);
  return std::move(splitter.pieces);
}

}  // namespace sightline
