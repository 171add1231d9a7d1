#include "server/levels/block_group.h"

#include "server/levels/hidden_faces.h"
#include "server/levels/vertex_clustering.h"
#include "server/levels/wall_crests.h"

namespace sightline {

GroupRecord block_group(const Square& square, std::vector<Member> members, const Ground& ground) {
  constexpr double kStepsEachSide = 100;
  constexpr std::size_t kMostTriangles = 150'000;
  Group group{.square = square, .step_mm = to_grid(square.side_m() / kStepsEachSide)};
  std::vector<Mesh> meshes;
  double error = 0;
  for (Member& member : members) {
    error = std::max(error, member.error_m);
    group.step_mm = std::max(group.step_mm, member.step_mm);
    meshes.push_back(std::move(member.mesh));
  }
  Mesh mesh = clustered(meshes, group.step_mm, ground);
  while (mesh.triangle_count() > kMostTriangles)
    mesh = clustered({&mesh, 1}, group.step_mm *= 2, ground);
  mesh = without_hidden_walls(mesh, group.step_mm);
  group.deviation.shape_m = error + kClusteringError * to_metres(group.step_mm);
  group.crests = wall_crests(mesh, ground);
  return record_of(std::move(group), mesh, members);
}

double unclustered_error_m(const Group& block) {
  return block.deviation.shape_m - kClusteringError * to_metres(block.step_mm);
}

}  // namespace sightline
