#include "server/export/tile_glb.h"

#include <meshoptimizer.h>
#include <glm/gtc/quaternion.hpp>

#include "common/codec/texture_codec.h"
#include "server/export/instances.h"
#include "server/export/property_table.h"
#include "server/export/tile_lattice.h"
#include "server/export/tile_primitives.h"

namespace sightline {
namespace {

/// The meshes keep z up, and this turns them to glTF's y.
Json node_in(const Globe::Tangent& frame, std::size_t mesh) {
  const glm::dmat3 to_y_up{1, 0, 0, 0, 0, -1, 0, 1, 0};
  const glm::dquat turn = glm::normalize(glm::quat_cast(to_y_up * frame.axes));
  return {{"mesh", mesh},
          {"translation", to_json(to_y_up * frame.origin)},
          {"rotation", {turn.x, turn.y, turn.z, turn.w}},
          {"scale", to_json(Vec3(frame.scale))}};
}

void add_textures(MeshoptGlb& glb, const Atlas& atlas) {
  for (const std::string& level : atlas.images()) {
    glb.require("EXT_texture_webp");
    const TextureHeader header = texture_header(level);
    const std::size_t view = glb.add_bytes(header.webp);
    Json texture{{"sampler", gltf::append(glb.json["samplers"], gltf::sampler(header.style))}};
    texture["extensions"]["EXT_texture_webp"]["source"] =
        gltf::append(glb.json["images"], {{"bufferView", view}, {"mimeType", "image/webp"}});
    glb.json["textures"].push_back(std::move(texture));
  }
}

/// With no more bits than show, as the rest would not compress.
template <int kWidth>
glm::vec<kWidth, float> shortened(const glm::vec<kWidth, double>& numbers, int bits) {
  glm::vec<kWidth, float> floats(numbers);
  for (int i = 0; i < kWidth; ++i) floats[i] = meshopt_quantizeFloat(floats[i], bits);
  return floats;
}

/// What may repeat, each with the row of its feature.
struct Parts {
  std::vector<TileFeature> shapes;
  std::vector<std::size_t> rows;
};

/// Trees are alike crown by crown, though not with their trunks.
Parts parts_of(std::span<const TileFeature> features) {
  constexpr std::size_t kMostPaints = 4;
  Parts parts;
  for (std::size_t row = 0; row < features.size(); ++row) {
    const TileFeature& whole = features[row];
    std::vector<std::vector<std::uint32_t>> runs;
    const bool may_split = whole.kind == ObjectKind::kTree && whole.skin.vertices.empty();
    for (std::uint32_t t = 0; may_split && t < whole.mesh.triangle_count(); ++t) {
      if (t == 0 || whole.mesh.corner(t, 0).paint != whole.mesh.corner(t - 1, 0).paint)
        runs.emplace_back();
      runs.back().push_back(t);
    }
    if (runs.size() > kMostPaints) runs.clear();
    for (const auto& run : runs)
      parts.shapes.push_back({whole.name, whole.kind, whole.mesh.subset(run)});
    if (runs.empty()) parts.shapes.push_back(whole);
    parts.rows.resize(parts.shapes.size(), row);
  }
  return parts;
}

void add_instances(MeshoptGlb& glb, const Instances& instances, const Parts& parts,
                   const TileLattice& lattice, TilePrimitives primitives) {
  const TileFeature& shape = parts.shapes[instances.poses.front().feature];
  const Box bounds = shape.mesh.bounds();
  primitives.add(shape, 0, [&](const Vec3& p) { return (p - bounds.min) / lattice.step_m(); });
  if (primitives.empty()) return;
  const Vec3 corner = (bounds.min - instances.poses.front().centre) / lattice.step_m();
  const int bits =
      2 + std::bit_width(static_cast<unsigned>(glm::length(bounds.size()) / lattice.step_m()));
  std::vector<glm::vec3> places;
  std::vector<glm::vec4> turns;
  std::vector<glm::vec3> scales;
  std::vector<float> ids;
  for (const Instances::Pose& pose : instances.poses) {
    const glm::dquat turn = glm::angleAxis(pose.turn_radians, Vec3{0, 0, 1});
    places.emplace_back(glm::round(lattice.steps_to(pose.centre) + turn * (pose.scale * corner)));
    turns.push_back(shortened(glm::dvec4{turn.x, turn.y, turn.z, turn.w}, bits));
    scales.push_back(shortened(pose.scale, bits));
    ids.push_back(static_cast<float>(parts.rows[pose.feature]));
  }
  const auto add = [&](const auto& column, const char* type) {
    return glb.add_attribute(column, gltf::accessor(gltf::kFloat, type),
                             MeshoptGlb::Per::kInstance);
  };
  Json node = node_in(lattice.frame(), primitives.write(glb, false));
  glb.require("EXT_mesh_gpu_instancing");
  node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"] = {
      {"TRANSLATION", add(places, "VEC3")},
      {"ROTATION", add(turns, "VEC4")},
      {"SCALE", add(scales, "VEC3")},
      {"_FEATURE_ID_0", add(ids, "SCALAR")}};
  glb.name_features(node, "EXT_instance_features", ids.size());
  glb.json["nodes"].push_back(std::move(node));
}

}  // namespace

TileContent tile_glb(StoredLevels& city, const Globe& globe, std::span<const TileFeature> features,
                     double precision_m, bool has_face_normals) {
  const TileLattice lattice(globe, features, precision_m);
  const Atlas atlas(city, features);
  const bool has_names = !features.front().is_group();
  MeshoptGlb glb(city.info().attribution);
  const Parts parts = parts_of(features);
  std::vector<bool> is_instance(parts.shapes.size());
  for (const Instances& instances :
       find_instances(parts.shapes, std::min(precision_m, lattice.step_m()))) {
    add_instances(glb, instances, parts, lattice, {atlas, has_face_normals});
    for (const Instances::Pose& pose : instances.poses) is_instance[pose.feature] = true;
  }
  TilePrimitives merged(atlas, has_face_normals);
  for (std::size_t i = 0; i < parts.shapes.size(); ++i) {
    if (!is_instance[i])
      merged.add(parts.shapes[i], parts.rows[i], std::bind_front(&TileLattice::steps_to, &lattice));
  }
  if (!merged.empty()) {
    Json node = node_in(lattice.frame(), merged.write(glb, has_names));
    glb.json["nodes"].push_back(std::move(node));
  }
  if (!glb.json.contains("nodes")) return {{}, lattice.bent_bounds()};
  for (std::size_t i = 0, count = glb.json["nodes"].size(); i < count; ++i)
    glb.json["scenes"][0]["nodes"].push_back(i);
  add_textures(glb, atlas);
  if (has_names) add_property_table(glb, features);
  return {std::move(glb).finish(), lattice.bent_bounds()};
}

}  // namespace sightline
