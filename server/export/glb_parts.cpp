#include "server/export/glb_parts.h"

#include <map>

#include "server/levels/lod_chain.h"
#include "server/scene/damage.h"

namespace sightline {
namespace {

Vec3 y_up(const Vec3& p) {
  return {p.x, p.z, -p.y};
}

}  // namespace

GlbObject::GlbObject(CityFile& file, ObjectId id, const Object& object)
    : origin(glm::round(y_up(object.bounds.centre()))) {
  MeshPiece skinned;
  if (object.skin) {
    if (const auto damage = damage_in_skin(read_mesh_row(file, id, Level::kSkin), object, skinned))
      throw Error("{}: {}; `sightline check` lists all that is damaged", file.describe(id),
                  *damage);
    add(skinned.mesh, skinned.skin, 0);
  }
  if (!object.skin || skin_lacks_refinements(object, skinned.mesh))
    add(file.mesh(id), {}, skinned.mesh.triangle_count());
}

void GlbObject::add(const Mesh& mesh, const Skin& skin, std::size_t first_triangle) {
  const auto skin_at = [&](std::uint32_t i) {
    return skin.vertices.empty() ? SkinVertex{} : skin.vertices[i];
  };
  struct Bin {
    GlbPart part;
    std::unordered_map<std::uint32_t, std::uint32_t> numbers;
  };
  std::map<std::tuple<std::optional<ObjectId>, gltf::Sides, bool>, Bin> bins;
  for (std::size_t t = first_triangle; t < mesh.triangle_count(); ++t) {
    const auto corners = std::span(mesh.indices).subspan(3 * t, 3);
    const std::uint8_t side = skin_at(corners[0]).side;
    const auto texture = side > 0 ? std::optional(skin.textures[side - 1]) : std::nullopt;
    const bool is_smooth =
        std::ranges::all_of(corners, [&](auto i) { return skin_at(i).normal != glm::i8vec3(0); });
    const gltf::Sides sides = gltf::sides_of(mesh.corner(t, 0).paint);
    auto& [part, numbers] = bins[{texture, sides, is_smooth}];
    part.texture = texture;
    part.sides = sides;
    for (const std::uint32_t i : corners) {
      const auto [number, is_new] = numbers.try_emplace(i, numbers.size());
      part.indices.push_back(number->second);
      if (!is_new) continue;
      part.bounds.add(
          Vec3(part.positions.emplace_back(y_up(to_metres(mesh.vertices[i].position)) - origin)));
      part.colours.emplace_back(
          glm::round(65535.0F * gltf::colour_of(mesh.vertices[i].paint, skin_at(i))));
      if (texture) part.uv.emplace_back(Vec2(skin_at(i).uv) / kUvUnits);
      if (is_smooth) part.normals.emplace_back(glm::normalize(y_up(Vec3(skin_at(i).normal))));
    }
  }
  for (auto& [key, bin] : bins) parts.push_back(std::move(bin.part));
}

}  // namespace sightline
