#include "server/levels/patch_edits.h"

#include <map>

#include "common/codec/dense_codec.h"
#include "common/geometry/convex.h"
#include "server/scene/damage.h"

namespace sightline {
namespace {

/// All points with `dot(normal, p) >= offset`.
struct HalfSpace {
  Vec3 normal;
  double offset;
};

/// The convex space that an object took up.
struct Hole {
  Box bounds;
  Ring outline;

  /// A patch may be so far over or under the surface that it stands for.
  std::vector<HalfSpace> faces(double error_m) const {
    std::vector<HalfSpace> all{{{0, 0, 1}, bounds.min.z - error_m},
                               {{0, 0, -1}, -bounds.max.z - error_m}};
    for_each_edge(outline, [&](const Vec2& a, const Vec2& b) {
      all.push_back({{left_of(b - a), 0}, glm::dot(left_of(b - a), a)});
    });
    return all;
  }
};

std::optional<DenseMesh> sound_mesh(const GroupStore& store, ObjectId id) {
  try {
    return decode_dense(store.encoded_mesh(id, Level::kFull));
  } catch (const sqlite::Fault&) {
    throw;
  } catch (const Error&) {
    return std::nullopt;
  }
}

Hole hole_of(const GroupStore& store, ObjectId id) {
  const Box& bounds = store.objects[index_of(id)].bounds;
  const std::optional<DenseMesh> dense = sound_mesh(store, id);
  if (!dense) return {bounds, corners_of(plan(bounds))};
  Hole hole;
  for (const DenseMesh surface = dense->surface(); const Vertex& vertex : surface.mesh.vertices) {
    const Vec3 p = to_metres(vertex.position);
    hole.bounds.add(p);
    hole.outline.emplace_back(p);
  }
  hole.outline = convex_hull(std::move(hole.outline));
  return hole;
}

/// The convex parts of a triangle that are outside the hole. It stays whole unless some is inside.
std::vector<Path> parts_outside(const Path& triangle, std::span<const HalfSpace> hole) {
  std::vector<Path> parts;
  Path rest = triangle;
  for (const auto& [normal, offset] : hole) {
    std::array<Path, 2> sides;  // Outside, and inside.
    for (std::size_t i = 0; i < rest.size(); ++i) {
      const Vec3& a = rest[i];
      const Vec3& b = rest[(i + 1) % rest.size()];
      const double from = glm::dot(normal, a) - offset;
      const double to = glm::dot(normal, b) - offset;
      sides[from >= 0 ? 1 : 0].push_back(a);
      if ((from >= 0) == (to >= 0)) continue;
      for (Path& side : sides) side.push_back(glm::mix(a, b, from / (from - to)));
    }
    if (sides[1].size() < 3) return {triangle};
    parts.push_back(std::move(sides[0]));
    rest = std::move(sides[1]);
  }
  return parts;
}

/// Its core goes too, as that may have stood in the hole.
DenseMesh with_hole(const DenseMesh& old, std::span<const HalfSpace> hole) {
  DenseMesh dense = old;
  dense.mesh = {};
  dense.chart_of.clear();
  std::unordered_map<GridPoint, std::uint32_t, GridPointHash> numbers;
  for (std::size_t t = 0; t < old.mesh.triangle_count(); ++t) {
    if (old.chart(t).kind == DenseMesh::Chart::Kind::kCore) continue;
    const auto at = [&](int i) { return to_metres(old.mesh.corner(t, i).position); };
    for (const Path& part : parts_outside({at(0), at(1), at(2)}, hole)) {
      for (std::size_t i = 2; i < part.size(); ++i) {
        const std::array corners{to_grid(part[0]), to_grid(part[i - 1]), to_grid(part[i])};
        if (corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0])
          continue;
        for (int k = 0; k < 3; ++k) {
          const auto [entry, is_new] = numbers.try_emplace(corners[k], numbers.size());
          if (is_new) dense.mesh.vertices.push_back({corners[k], old.mesh.corner(t, k).paint});
          dense.mesh.indices.push_back(entry->second);
        }
        dense.chart_of.push_back(old.chart_of[t]);
      }
    }
  }
  return dense;
}

/// Returns whether any hole is in it. One that is smaller than its error would not show.
bool cut_holes(GroupRecord& patch, std::span<const Hole> holes, const GroupStore& store,
               ObjectId id) {
  Object& node = patch.group.node;
  const double error_m = patch.group.fragment->error_m;
  std::optional<DenseMesh> dense;
  for (const Hole& hole : holes) {
    if (node.triangles == 0 || !hole.bounds.grown(error_m).overlaps(node.bounds) ||
        glm::length(hole.bounds.size()) < error_m || hole.outline.size() < 3)
      continue;
    if (!dense) dense = sound_mesh(store, id);
    if (dense) dense = with_hole(*dense, hole.faces(error_m));
  }
  if (!dense) return false;
  patch.group.crests.clear();
  node.vertices = static_cast<std::uint32_t>(dense->mesh.vertices.size());
  node.triangles = static_cast<std::uint32_t>(dense->mesh.triangle_count());
  node.dense = std::make_shared<const DenseInfo>(
      DenseInfo{static_cast<std::uint32_t>(dense->skinned().first.vertices.size())});
  if (node.triangles > 0) patch.encoded_mesh = encode_dense(*dense);
  return true;
}

}  // namespace

void cut_out_of_patches(const GroupStore& store, std::span<const ObjectId> removed,
                        Change& change) {
  std::vector<Hole> holes;
  /// What takes the place of a member; nothing for an object.
  std::map<ObjectId, std::optional<ObjectId>> successors;
  for (const ObjectId id : removed) {
    if (!store.objects[index_of(id)].dense) continue;
    holes.push_back(hole_of(store, id));
    successors[id];
  }
  // A patch comes after its members.
  for (std::size_t i = 0, count = holes.empty() ? 0 : store.groups.size(); i < count; ++i) {
    if (!store.groups[i].fragment || store.groups[i].node.is_removed) continue;
    GroupRecord patch{store.groups[i]};
    IdSet members;
    for (const ObjectId member : patch.group.members) {
      const auto successor = successors.find(member);
      if (const auto id = successor == successors.end() ? member : successor->second)
        members.push_back(*id);
    }
    const bool has_hole = cut_holes(patch, holes, store, group_id(i));
    if (!has_hole && members == patch.group.members) continue;
    if (!has_hole) patch.encoded_mesh = store.encoded_mesh(group_id(i), Level::kFull);
    if (store.groups.size() >= kFirstGroupId)
      throw Error("the city has used all its {} group ids; import it anew", kFirstGroupId);
    std::ranges::sort(members);
    patch.group.members = std::move(members);
    const ObjectId id = group_id(store.groups.size());
    successors[group_id(i)] = id;
    store.groups.change(i).mark_removed();
    change.removed_groups.push_back(group_id(i));
    store.groups.push_back(patch.group);
    store.add(id, patch);
  }
}

}  // namespace sightline
