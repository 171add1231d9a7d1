#include "server/export/instances.h"

#include <complex>
#include <map>

#include "server/export/gltf.h"

namespace sightline {
namespace {

/// Equal for meshes with the same triangles and paints, wherever their corners are.
std::string pattern_of(const Mesh& mesh) {
  std::vector<Paint> paints;
  for (const Vertex& vertex : mesh.vertices) paints.push_back(vertex.paint);
  return fmt::format("{} {}{}", paints.size(), gltf::bytes_of(paints),
                     gltf::bytes_of(mesh.indices));
}

Vec3 centre_of(const Mesh& mesh) {
  GridPoint sum{0};
  for (const Vertex& vertex : mesh.vertices) sum += vertex.position;
  return to_metres(sum) / static_cast<double>(mesh.vertices.size());
}

/// By least squares. In plan, a turn and a scale are one complex factor.
std::optional<Instances::Pose> fit(const Mesh& shape, const Mesh& mesh, double tolerance_m) {
  using Complex = std::complex<double>;
  const Vec3 from = centre_of(shape);
  const Vec3 to = centre_of(mesh);
  const auto for_each_pair = [&](const auto& visit) {
    for (std::size_t i = 0; i < shape.vertices.size(); ++i) {
      const Vec3 a = to_metres(shape.vertices[i].position) - from;
      const Vec3 b = to_metres(mesh.vertices[i].position) - to;
      visit(Complex(a.x, a.y), a.z, Complex(b.x, b.y), b.z);
    }
  };
  Complex factor = 0;
  double stretch = 0;
  Vec2 spread{0};
  for_each_pair([&](Complex a, double a_z, Complex b, double b_z) {
    factor += std::conj(a) * b;
    stretch += a_z * b_z;
    spread += Vec2{std::norm(a), a_z * a_z};
  });
  if (factor == 0.0 || stretch <= 0) return std::nullopt;
  factor /= spread.x;
  stretch /= spread.y;
  double worst = 0;
  for_each_pair([&](Complex a, double a_z, Complex b, double b_z) {
    worst = std::max(worst, std::hypot(std::abs(factor * a - b), stretch * a_z - b_z));
  });
  if (worst > tolerance_m) return std::nullopt;
  return Instances::Pose{0, to, {Vec2(std::abs(factor)), stretch}, std::arg(factor)};
}

/// A pose takes as much as a few triangles, and a shape's description as many.
bool saves_bytes(std::size_t copies, std::size_t triangles) {
  return copies * triangles > 8 * copies + triangles + 100;
}

}  // namespace

std::vector<Instances> find_instances(std::span<const TileFeature> features, double tolerance_m) {
  std::map<std::string, std::vector<std::size_t>> alike;
  for (std::size_t i = 0; i < features.size(); ++i) {
    if (features[i].skin.vertices.empty() && features[i].kind != ObjectKind::kGround &&
        !features[i].is_group())
      alike[pattern_of(features[i].mesh)].push_back(i);
  }
  std::vector<Instances> found;
  for (auto& [pattern, members] : alike) {
    // The largest is the shape, so that its rounding is never magnified.
    std::ranges::stable_sort(members, std::greater(), [&](std::size_t i) {
      return glm::length(features[i].mesh.bounds().size());
    });
    const Mesh& shape = features[members.front()].mesh;
    if (!saves_bytes(members.size(), shape.triangle_count())) continue;
    Instances instances{{{members.front(), centre_of(shape)}}};
    for (const std::size_t i : std::span(members).subspan(1)) {
      if (const auto pose = fit(shape, features[i].mesh, tolerance_m))
        instances.poses.emplace_back(*pose).feature = i;
    }
    if (saves_bytes(instances.poses.size(), shape.triangle_count()))
      found.push_back(std::move(instances));
  }
  return found;
}

}  // namespace sightline
