#include "server/levels/block_group.h"

#include <map>

#include "common/disjoint_sets.h"
#include "common/parallel.h"
#include "server/levels/hidden_faces.h"
#include "server/levels/roofscape.h"
#include "server/levels/vertex_clustering.h"
#include "server/levels/wall_crests.h"

namespace sightline {
namespace {

template <typename First, typename Second>
void parallel_invoke(unsigned threads, const First& first, const Second& second) {
  parallel_for(2, threads, [&](std::size_t i) { i == 0 ? first() : second(); });
}

std::int64_t step_of(const Square& square) {
  constexpr double kStepsEachSide = 100;
  return to_grid(square.side_m() / kStepsEachSide);
}

/// Trees are kept apart from the houses that they touch.
std::vector<Mesh> connected_parts(const Mesh& mesh) {
  const std::vector<std::uint32_t> places = mesh.places();
  const auto key_of = [&](std::size_t corner) {
    const std::uint32_t vertex = mesh.indices[corner];
    return 2 * places[vertex] +
           (mesh.vertices[vertex].paint.material == Material::kFoliage ? 1 : 0);
  };
  DisjointSets sets(2 * places.size());
  for (std::size_t i = 0; i < mesh.indices.size(); ++i) sets.join(key_of(i), key_of(i - i % 3));
  std::map<std::uint32_t, std::vector<std::uint32_t>> triangles;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t)
    triangles[sets.find(key_of(std::size_t{3} * t))].push_back(t);
  std::vector<Mesh> parts;
  parts.reserve(triangles.size());
  for (const auto& [root, own] : triangles) parts.push_back(mesh.subset(own));
  return parts;
}

/// With the error that clustering has at `step_mm`.
Mesh massed(std::span<const Mesh> objects, std::int64_t step_mm, const Ground& ground) {
  Massing massing = massing_of(objects, kClusteringError * to_metres(step_mm), step_mm / 4, ground);
  massing.mesh.append(clustered(massing.rest, step_mm, ground));
  return std::move(massing.mesh);
}

}  // namespace

/// These have steps of 4 and 8 m. Below, the error is too small for a roof to be flattened; above,
/// an edit would have too many objects to read.
bool is_made_from_objects(const Square& square) {
  return square.level == 2 || square.level == 3;
}

GroupRecord block_group(const Square& square, std::vector<Member> members, const Ground& ground,
                        unsigned threads) {
  constexpr std::size_t kMostTriangles = 150'000;
  std::int64_t step = step_of(square);
  std::vector<Mesh> meshes;
  double error = 0;
  for (Member& member : members) {
    error = std::max(error, member.error_m);
    step = std::max(step, member.step_mm);
    if (!member.mesh.indices.empty()) meshes.push_back(std::move(member.mesh));
  }
  Mesh mesh;
  std::optional<Mesh> massing;
  const auto mass = [&] {
    if (is_made_from_objects(square) && !meshes.empty()) massing = massed(meshes, step, ground);
  };
  parallel_invoke(threads, mass, [&] { mesh = clustered(meshes, step, ground); });
  if (mesh.triangle_count() > kMostTriangles) {
    while (mesh.triangle_count() > kMostTriangles) mesh = clustered({&mesh, 1}, step *= 2, ground);
    mass();
  }
  Group group{
      .square = square, .deviation = {error + kClusteringError * to_metres(step)}, .step_mm = step};

  // Its lattice is finer, so each triangle costs more.
  if (massing && 5 * massing->triangle_count() < 4 * mesh.triangle_count()) {
    mesh = std::move(*massing);
    group.step_mm = 0;
    step /= 4;
  }
  mesh = without_hidden_walls(mesh, step);
  GroupRecord record;
  std::vector<Path> crests;
  parallel_invoke(
      threads, [&] { record = record_of(std::move(group), mesh); },
      [&] { crests = wall_crests(mesh, ground); });
  record.group.crests = std::move(crests);
  return record;
}

GroupRecord roofscape_group(const Square& square, std::vector<Member> members,
                            const Ground& ground) {
  // A yard is filled only if its shadow is about as shallow as the error, so both may double.
  const double slope = std::min(std::ldexp(0.08, square.level - 2), 0.99);
  // Its error must not be over the block's, or a cut would stop at that, which is far heavier.
  const std::int64_t step = step_of(square) / (square.level > 4 ? 2 : 1);
  const double own_m = kClusteringError * to_metres(step);
  std::vector<Mesh> objects;
  double error = 0;
  for (Member& member : members) {
    if (is_made_from_objects(square)) {
      // What a coarse mesh lacks is mostly windows, which move no edge.
      error = std::max(error, std::hypot(member.error_m, own_m));
      if (!member.mesh.indices.empty()) objects.push_back(std::move(member.mesh));
    } else {
      error =
          std::max(error, member.error_m + kClusteringError * to_metres(member.step_mm) + own_m);
      std::ranges::move(connected_parts(member.mesh), std::back_inserter(objects));
    }
  }
  if (objects.empty()) return {};
  auto [mesh, rest] = roofscape_of(objects, own_m, step / 2, slope, ground);
  mesh.append(clustered(rest, step, ground));
  mesh = without_hidden_walls(mesh, step / 2);
  GroupRecord record =
      record_of({.square = square, .deviation = {error}, .steepness = slope}, mesh);
  record.group.crests = wall_crests(mesh, ground);
  return record;
}

double unclustered_error_m(const Group& block) {
  return block.deviation.shape_m - kClusteringError * to_metres(block.step_mm);
}

}  // namespace sightline
