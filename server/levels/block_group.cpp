#include "server/levels/block_group.h"

#include "common/parallel.h"
#include "server/levels/hidden_faces.h"
#include "server/levels/massing.h"
#include "server/levels/vertex_clustering.h"
#include "server/levels/wall_crests.h"

namespace sightline {
namespace {

template <typename First, typename Second>
void parallel_invoke(unsigned threads, const First& first, const Second& second) {
  parallel_for(2, threads, [&](std::size_t i) { i == 0 ? first() : second(); });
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
  constexpr double kStepsEachSide = 100;
  constexpr std::size_t kMostTriangles = 150'000;
  std::int64_t step = to_grid(square.side_m() / kStepsEachSide);
  std::vector<Mesh> meshes;
  double error = 0;
  for (Member& member : members) {
    error = std::max(error, member.error_m);
    step = std::max(step, member.step_mm);
    meshes.push_back(std::move(member.mesh));
  }
  Mesh mesh;
  std::optional<Mesh> massing;
  const auto mass = [&] {
    if (is_made_from_objects(square)) massing = massed(meshes, step, ground);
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

double unclustered_error_m(const Group& block) {
  return block.deviation.shape_m - kClusteringError * to_metres(block.step_mm);
}

}  // namespace sightline
