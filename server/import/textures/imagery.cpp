#include "server/import/textures/imagery.h"

#include "server/import/textures/canvas.h"
#include "server/import/textures/texel_raster.h"

namespace sightline {
namespace {

UvTriangle triangle_in(const Rect& area, const Mesh& mesh, std::size_t t) {
  const auto at = [&](int i) { return uv_in(area, to_metres(mesh.corner(t, i).position)); };
  return {at(0), at(1), at(2)};
}

Image cut_from(const Imagery& imagery, const Rect& area, int most_texels) {
  return imagery.read(
      area, glm::clamp(glm::round(area.size() / imagery.texel_m), 1.0, 1.0 * most_texels));
}

/// The sine of the angle at which it faces upwards.
double rise_of(const Mesh& mesh, std::size_t t) {
  const Vec3 area = mesh.area_vector(t);
  return area == Vec3(0) ? 0 : area.z / glm::length(area);
}

}  // namespace

void drape_roofs(const Imagery& imagery, MappedMesh& surface, bool is_ground,
                 OwnPictures& pictures) {
  constexpr double kLeastRise = 0.3;
  const Mesh& mesh = surface.mesh;
  const std::int64_t floor = to_grid(mesh.bounds().min.z + 0.5);
  std::vector<std::uint32_t> roofs;
  Rect area;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const Vertex& corner = mesh.corner(t, 0);
    // A sheet may be wound either way, so a floor is told by where it is.
    const bool may_be_upside_down =
        corner.paint.is_two_sided() && (is_ground || corner.position.z > floor);
    const double rise = may_be_upside_down ? std::abs(rise_of(mesh, t)) : rise_of(mesh, t);
    if (rise < kLeastRise || corner.paint.material == Material::kClearSheet ||
        (surface.picture_of(t) != nullptr && surface.picture_of(t)->pixels()))
      continue;
    roofs.push_back(t);
    for (int i = 0; i < 3; ++i) area.add(Vec2(to_metres(mesh.corner(t, i).position)));
  }
  if (roofs.empty() || !area.overlaps(imagery.extent)) return;
  Picture& picture = pictures.emplace_back(cut_from(imagery, area, 2 * kMaxTextureSide));
  std::erase_if(roofs,
                [&](std::uint32_t t) { return picture.is_clear_over(triangle_in(area, mesh, t)); });
  if (!roofs.empty()) surface.map(roofs, picture, [&](const Vec3& p) { return uv_in(area, p); });
}

void drape_tile(const Imagery& imagery, const Rect& area, const Mesh& map, MappedMesh& land,
                OwnPictures& pictures) {
  if (!area.grown(-1e-3).overlaps(imagery.extent)) return;
  Image image = cut_from(imagery, area, kMaxTextureSide);
  if (std::ranges::all_of(image.texels, [](Texel texel) { return texel.a == 0; })) return;
  for (std::size_t t = 0, count = image.is_opaque() ? 0 : map.triangle_count(); t < count; ++t) {
    UvTriangle texels = triangle_in(area, map, t);
    for (Vec2& p : texels) p *= Vec2(image.size);
    const Paint paint = map.corner(t, 0).paint;
    for_each_row(texels, image.size, [&](int y, int first, int last) {
      for (Texel& texel : std::span(&image.at(first, y), last - first + 1)) {
        if (texel.a < 128) texel = {paint.red, paint.green, paint.blue, 255};
      }
    });
  }
  for (Texel& texel : image.texels) texel.a = 255;
  std::vector<std::uint32_t> surface;
  for (std::uint32_t t = 0; t < land.mesh.triangle_count(); ++t) {
    if (rise_of(land.mesh, t) > 0) surface.push_back(t);
  }
  land.map(surface, pictures.emplace_back(std::move(image), true),
           [&](const Vec3& p) { return uv_in(area, p); });
}

}  // namespace sightline
