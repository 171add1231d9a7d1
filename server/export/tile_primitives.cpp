#include "server/export/tile_primitives.h"

#include <meshoptimizer.h>

#include <set>

#include "common/codec/texture_codec.h"

namespace sightline {
namespace {

SkinVertex skin_at(const TileFeature& feature, std::uint32_t vertex) {
  return feature.skin.vertices.empty() ? SkinVertex{} : feature.skin.vertices[vertex];
}

std::size_t material_of(MeshoptGlb& glb, const TilePrimitives::Style& style) {
  Json material = gltf::material(style.sides);
  if (style.image) material["pbrMetallicRoughness"]["baseColorTexture"]["index"] = *style.image;
  if (style.is_unlit) {
    glb.use("KHR_materials_unlit");
    material["pbrMetallicRoughness"]["roughnessFactor"] = 0.9;  // For a reader that lacks it.
    material["extensions"]["KHR_materials_unlit"] = Json::object();
  }
  Json& known = glb.json["materials"];
  const auto same = std::find(known.begin(), known.end(), material);
  return same != known.end() ? same - known.begin() : gltf::append(known, std::move(material));
}

std::size_t add_positions(MeshoptGlb& glb, const std::vector<glm::u16vec4>& positions) {
  glm::u16vec4 low = positions.front();
  glm::u16vec4 high = low;
  for (const glm::u16vec4& p : positions) {
    low = glm::min(low, p);
    high = glm::max(high, p);
  }
  Json accessor = gltf::accessor(gltf::kUnsignedShort, "VEC3");
  accessor.update({{"min", {low.x, low.y, low.z}}, {"max", {high.x, high.y, high.z}}});
  return glb.add_attribute(positions, std::move(accessor));
}

std::size_t add_uv(MeshoptGlb& glb, const std::vector<glm::vec2>& uv) {
  if (std::ranges::any_of(uv, [](const glm::vec2& p) { return p != glm::clamp(p, 0.0F, 1.0F); }))
    return glb.add_attribute(uv, gltf::accessor(gltf::kFloat, "VEC2"));
  std::vector<glm::u16vec2> shares(uv.size());
  std::ranges::transform(uv, shares.begin(),
                         [](const glm::vec2& p) { return glm::round(65535.0F * p); });
  return glb.add_attribute(shares, gltf::accessor(gltf::kUnsignedShort, "VEC2", true));
}

}  // namespace

TilePrimitives::Style TilePrimitives::style_of(const TileFeature& feature,
                                               std::size_t triangle) const {
  const auto indices = std::span(feature.mesh.indices).subspan(3 * triangle, 3);
  const Paint paint = feature.mesh.corner(triangle, 0).paint;
  Style style{gltf::sides_of(paint), paint.is_photo()};
  if (const std::uint8_t side = skin_at(feature, indices[0]).side; side > 0) {
    style.image = atlas_.place_of(feature, side).image;
    style.is_unlit = texture_header(atlas_.images()[*style.image]).style.is_photograph;
  }
  const auto is_smooth = [&](std::uint32_t i) {
    return skin_at(feature, i).normal != glm::i8vec3(0);
  };
  style.has_normals =
      !style.is_unlit && (has_face_normals_ || std::ranges::all_of(indices, is_smooth));
  return style;
}

void TilePrimitives::add(const TileFeature& feature, std::size_t id,
                         const std::function<Vec3(const Vec3&)>& steps_to) {
  const Mesh& mesh = feature.mesh;
  std::vector<Corner> vertices;
  for (std::uint32_t i = 0; i < mesh.vertices.size(); ++i) {
    const SkinVertex skin = skin_at(feature, i);
    Corner& corner = vertices.emplace_back();
    corner.position = {glm::round(steps_to(to_metres(mesh.vertices[i].position))), 0};
    corner.colour = glm::round(255.0F * gltf::colour_of(mesh.vertices[i].paint, skin));
    corner.id = {id, 0};
    if (skin.side == 0) continue;
    const Atlas::Place& place = atlas_.place_of(feature, skin.side);
    corner.uv = place.offset + place.scale * Vec2(skin.uv) / kUvUnits;
  }
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const auto indices = std::span(mesh.indices).subspan(3 * t, 3);
    const auto at = [&](int i) { return vertices[indices[i]].position; };
    const Vec3 area = mesh.area_vector(t);
    if (at(0) == at(1) || at(1) == at(2) || at(2) == at(0) || area == Vec3(0)) continue;
    const Style style = style_of(feature, t);
    for (const std::uint32_t i : indices) {
      Corner& corner = corners_[style].emplace_back(vertices[i]);
      const Vec3 smooth = skin_at(feature, i).normal;
      if (style.has_normals)
        corner.normal = {glm::round(127.0 * glm::normalize(smooth != Vec3(0) ? smooth : area)), 0};
    }
  }
}

/// The triangles keep their order, in which rows of windows repeat; gzip gains more by that than by
/// any other.
Json TilePrimitives::primitive(MeshoptGlb& glb, const Style& style, std::span<const Corner> corners,
                               bool has_ids) {
  std::vector<std::uint32_t> indices(corners.size());
  std::vector<Corner> vertices(meshopt_generateVertexRemap(
      indices.data(), nullptr, corners.size(), corners.data(), corners.size(), sizeof(Corner)));
  for (std::size_t i = 0; i < corners.size(); ++i) vertices[indices[i]] = corners[i];
  const auto column = [&]<typename Item>(Item Corner::*member) {
    std::vector<Item> items(vertices.size());
    std::ranges::transform(vertices, items.begin(), member);
    return items;
  };

  Json primitive{{"material", material_of(glb, style)},
                 {"indices", glb.add_triangles(indices, vertices.size())}};
  Json attributes{{"POSITION", add_positions(glb, column(&Corner::position))}};
  attributes["COLOR_0"] =
      glb.add_attribute(column(&Corner::colour), gltf::accessor(gltf::kUnsignedByte, "VEC4", true));
  if (style.has_normals)
    attributes["NORMAL"] =
        glb.add_attribute(column(&Corner::normal), gltf::accessor(gltf::kByte, "VEC3", true));
  if (style.image) attributes["TEXCOORD_0"] = add_uv(glb, column(&Corner::uv));
  if (has_ids) {
    attributes["_FEATURE_ID_0"] =
        glb.add_attribute(column(&Corner::id), gltf::accessor(gltf::kUnsignedShort, "SCALAR"));
    std::set<int> ids;
    for (const Corner& vertex : vertices) ids.insert(vertex.id.x);
    glb.name_features(primitive, "EXT_mesh_features", ids.size());
  }
  primitive["attributes"] = std::move(attributes);
  return primitive;
}

std::size_t TilePrimitives::write(MeshoptGlb& glb, bool has_ids) const {
  glb.require("KHR_mesh_quantization");
  Json primitives;
  for (const auto& [style, corners] : corners_)
    primitives.push_back(primitive(glb, style, corners, has_ids));
  return gltf::append(glb.json["meshes"], {{"primitives", std::move(primitives)}});
}

}  // namespace sightline
