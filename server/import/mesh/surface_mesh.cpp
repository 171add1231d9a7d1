#include "server/import/mesh/surface_mesh.h"

#include <map>

#include "common/random.h"
#include "server/import/region.h"

namespace sightline {

void add_surface(MeshBuilder& mesh, std::span<const Path> rings, Paint paint) {
  if (rings.empty() || rings[0].size() < 3) return;
  const Path& outer = rings[0];
  if (rings.size() == 1 && outer.size() == 3)
    return mesh.face({outer[0], outer[1], outer[2]}, paint);

  Vec3 normal{0};
  for (std::size_t i = 2; i < outer.size(); ++i)
    normal += glm::cross(outer[i - 1] - outer[0], outer[i] - outer[0]);
  const Vec3 size = glm::abs(normal);
  const int w = size.z >= std::max(size.x, size.y) ? 2 : size.x >= size.y ? 0 : 1;
  if (size[w] == 0) return;

  // Seen along the axis that it faces most, and then lifted back.
  const int u = (w + (normal[w] > 0 ? 1 : 2)) % 3;
  const int v = 3 - w - u;
  Polygon flat;
  std::map<std::pair<double, double>, double> depths;
  for (const Path& ring : rings) {
    flat.emplace_back();
    for (const Vec3& p : ring) {
      const Vec2& corner = flat.back().emplace_back(snap(Vec2{p[u], p[v]}));
      depths.emplace(std::pair(corner.x, corner.y), p[w]);
    }
  }
  const auto lift = [&](const Vec2& corner) {
    Vec3 p = outer[0];
    p[u] = corner.x;
    p[v] = corner.y;
    const auto known = depths.find({corner.x, corner.y});
    p[w] =
        known != depths.end() ? known->second : p[w] - glm::dot(normal, p - outer[0]) / normal[w];
    return p;
  };
  for (const Polygon& polygon : clean(flat).polygons) {
    for (const auto& [a, b, c] : triangulate(polygon))
      mesh.face({lift(a), lift(b), lift(c)}, paint);
  }
}

Paint plaster_for(const std::string& name) {
  constexpr std::array kPlasters{0xe6d7b8, 0xdfc39a, 0xeae3d3, 0xd4a47f,
                                 0xc9c4b8, 0xdcb9a4, 0xb4735a};
  return Paint::hex(Random(name).pick(kPlasters), Material::kSheet);
}

}  // namespace sightline
