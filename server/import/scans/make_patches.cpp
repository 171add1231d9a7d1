#include "server/import/scans/make_patches.h"

#include <map>

#include "common/error.h"
#include "common/statistics.h"
#include "server/import/region.h"
#include "server/import/scans/dense_node.h"
#include "server/import/scans/simplify_fragment.h"
#include "server/levels/baking/baker.h"
#include "server/levels/baking/mip_levels.h"
#include "server/model/side.h"

namespace sightline {
namespace {

/// The first level's texel, over the scan's own. Each further level doubles it.
constexpr double kFirstTexelRatio = 1.5;
/// The side of a fragment's square. Smaller ones follow the view more closely, but more of their
/// vertices are on a locked border.
constexpr double kTexelsAcross = 144;

/// Those of the members, joined where they have one height, and drawn in so far that they show
/// through neither this patch nor a coarser neighbour. Only the largest are worth their bytes.
std::vector<Occluder> inherited_cores(std::span<const ScanNode* const> members, double texel_m,
                                      const Ground& ground) {
  constexpr double kCoarsestTexelM = 1;
  constexpr std::size_t kMostCores = 16;
  std::map<double, std::vector<Polygon>> by_height;
  for (const ScanNode* member : members) {
    for (const Occluder& core : member->node.occluders)
      by_height[core.top].push_back(core.footprint);
  }
  std::vector<std::pair<double, Occluder>> cores;
  for (const auto& [top, footprints] : by_height) {
    if (texel_m > kCoarsestTexelM) break;
    try {
      for (Polygon& footprint :
           Region::covered_by(footprints).simplified_inwards(texel_m).polygons()) {
        const double bottom = snap(ground.range_over(bounds_of(footprint[0])).first - 0.001);
        const double area = signed_area(footprint[0]);
        if (area >= 4)
          cores.emplace_back(area * (top - bottom), Occluder{std::move(footprint), bottom, top});
      }
    } catch (const Error&) {
      // GEOS gave up, and so there is doubt.
    }
  }
  std::ranges::stable_sort(cores, std::greater{}, &std::pair<double, Occluder>::first);
  std::vector<Occluder> largest;
  for (auto& [volume, core] : std::span(cores).first(std::min(cores.size(), kMostCores)))
    largest.push_back(std::move(core));
  return largest;
}

/// With all but its fragment and its members.
MadePatch make_patch(Mesh mesh, std::span<const ScanNode* const> members, Baker& baker,
                     double texel_m, double error_m, const Ground& ground) {
  MadePatch patch;
  if (mesh.indices.empty()) return patch;
  patch.node.surface = mesh.bounds();
  auto [dense, images] = baker.bake(std::move(mesh), error_m);
  for (Image& image : images)
    patch.record.textures.push_back(
        texture_from(std::move(image), {.is_photograph = true}, Alpha::kCoverage));
  const std::vector<Occluder> cores = inherited_cores(members, texel_m, ground);
  std::vector<Occluder> lowered = cores;
  for (Occluder& core : lowered) core.top = snap(core.top - 2 * texel_m);
  DenseNode made = finish_dense(std::move(dense), lowered, false);
  if (made.node.triangles == 0) return {};
  for (const Occluder& core : lowered) {
    for (const Ring& ring : core.footprint) {
      Path& crest = patch.record.group.crests.emplace_back();
      for (std::size_t i = 0; i <= ring.size(); ++i)
        crest.emplace_back(ring[i % ring.size()], core.top);
    }
  }
  patch.record.encoded_mesh = std::move(made.encoded_mesh);
  patch.record.group.node = std::move(made.node);
  patch.node.node.occluders = cores;
  return patch;
}

Fragment fragment_of(const FragmentInput& input, double error_m) {
  Fragment fragment{.number = input.number, .error_m = error_m};
  for (const ScanNode* node : input.nodes) {
    fragment.bounds.add(node->surface);
    if (!node->fragment) continue;
    fragment.inner_bounds.add(node->fragment->bounds);
    fragment.inner_bounds.add(node->fragment->inner_bounds);
    fragment.inner_error_m = std::max(fragment.inner_error_m, node->fragment->error_m);
  }
  if (fragment.inner_bounds.empty()) fragment.inner_bounds = fragment.bounds;
  fragment.inner_bounds.add(fragment.bounds);
  fragment.error_m = snap(std::max({fragment.error_m, fragment.inner_error_m, 0.001}));
  return fragment;
}

}  // namespace

double typical_texel_m(std::span<const Object* const> objects) {
  constexpr double kTexelsEachTriangle = 4;
  std::vector<double> sizes;
  for (const Object* object : objects) {
    const Vec3 size = object->bounds.size();
    const double area = size.x * size.y + size.z * std::max(size.x, size.y) / 2;
    const double by_triangles = std::sqrt(area / (kTexelsEachTriangle * object->triangles));
    if (!object->skin) sizes.push_back(by_triangles);
    for (const Side& side : object->skin ? object->skin->sides : std::span<const Side>())
      sizes.push_back(std::min(side.texel_m, 2 * by_triangles));
  }
  return std::max(percentile(sizes, 50), 0.001);
}

double PatchLevel::texel_m() const {
  return std::round(1e6 * std::ldexp(kFirstTexelRatio * finest_texel_m, number - 1)) / 1e6;
}

Square PatchLevel::square_at(const Vec2& p) const {
  const double side_m = kTexelsAcross * std::ldexp(kFirstTexelRatio * finest_texel_m, number - 1);
  const Vec2 place = glm::floor(p / side_m - 0.5 + std::ldexp(1, -number));
  return {false, number, static_cast<std::int64_t>(place.x), static_cast<std::int64_t>(place.y)};
}

std::vector<MadePatch> make_patches(const FragmentInput& input, const PatchLevel& level,
                                    const Ground& drawn_ground) {
  const double texel_m = level.texel_m();
  const Simplified simplified =
      simplify_fragment(input.meshes, input.neighbours, kErrorEachTexel * texel_m);
  const Mesh& mesh = simplified.mesh;
  std::map<Square, std::pair<std::vector<std::uint32_t>, std::vector<const ScanNode*>>> parts;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const GridPoint sum =
        mesh.corner(t, 0).position + mesh.corner(t, 1).position + mesh.corner(t, 2).position;
    parts[level.next().square_at(to_metres(sum) / 3.0)].first.push_back(t);
  }
  double shape_m = 0;
  for (const ScanNode* node : input.nodes) {
    const auto own = parts.find(level.next().square_at(node->surface.centre()));
    (own != parts.end() ? own->second
     : !parts.empty()   ? parts.begin()->second
                        : parts[level.next().square_at(node->surface.centre())])
        .second.push_back(node);
    shape_m = std::max(shape_m, std::hypot(node->shape_error_m, simplified.error_m));
  }
  Baker baker(input.meshes, input.textures, texel_m);
  // The scan's own texels blur as much as so much of ours.
  const double paint_m =
      baker.paints() ? std::sqrt(texel_m * texel_m - level.finest_texel_m * level.finest_texel_m)
                     : 0;
  const auto fragment =
      std::make_shared<const Fragment>(fragment_of(input, std::max(shape_m, paint_m)));

  std::vector<MadePatch> patches;
  for (const auto& [square, part] : parts) {
    const auto& [triangles, members] = part;
    auto& [record, node] = patches.emplace_back(make_patch(
        mesh.subset(triangles), members, baker, texel_m, simplified.error_m, drawn_ground));
    Group& group = record.group;
    for (const ScanNode* member : members) {
      group.members.push_back(member->id);
      group.node.bounds.add(member->node.bounds);
    }
    if (node.surface.empty())
      node.surface = group.node.bounds =
          group.node.bounds.empty() ? fragment->bounds : group.node.bounds;
    std::ranges::sort(group.members);
    group.square = node.square = square;
    group.deviation = {std::max(snap(shape_m), 0.001), snap(paint_m)};
    group.fragment = node.fragment = fragment;
    node.shape_error_m = shape_m;
  }
  return patches;
}

}  // namespace sightline
