#include "server/import/textures/synthetic.h"

#include "server/import/mesh/facade.h"
#include "server/import/textures/canvas.h"

namespace sightline {
namespace {

constexpr Paint kShadow = Paint::hex(0x1e1c1a);

/// Triangles that lie in about one plane, and their places in it.
struct Face {
  Vec3 normal;
  Vec3 origin;
  Vec3 right;
  Vec3 up;
  Paint paint;
  std::vector<std::uint32_t> triangles;
  std::vector<Ring> shapes;

  bool is_wall() const { return std::abs(normal.z) < 0.2; }
  Vec2 place_of(const Vec3& p) const {
    return {glm::dot(p - origin, right), glm::dot(p - origin, up)};
  }

  bool covers(const Vec2& p) const {
    return std::ranges::any_of(shapes, [&](const Ring& shape) {
      const auto side = [&](int i) { return cross(shape[(i + 1) % 3] - shape[i], p - shape[i]); };
      return std::min({side(0), side(1), side(2)}) >= 0;
    });
  }

  /// The stretches from left to right that have no gap.
  std::vector<Rect> spans() const {
    std::vector<Rect> boxes(shapes.size());
    std::ranges::transform(shapes, boxes.begin(), bounds_of);
    std::ranges::sort(boxes, {}, [](const Rect& box) { return box.min.x; });
    std::vector<Rect> spans;
    for (const Rect& box : boxes)
      !spans.empty() && box.min.x <= spans.back().max.x + 0.01 ? spans.back().add(box)
                                                               : spans.push_back(box);
    return spans;
  }
};

/// A level face is turned to its longest edge but one, which is seldom a diagonal.
Face face_from(const Mesh& mesh, std::uint32_t t, double foot_z) {
  const auto at = [&](int i) { return to_metres(mesh.corner(t, i % 3).position); };
  std::array edges{at(1) - at(0), at(2) - at(1), at(0) - at(2)};
  std::ranges::sort(edges, {}, [](const Vec3& edge) { return glm::length(edge); });
  Face face{glm::normalize(mesh.area_vector(t)), at(0)};
  face.right =
      glm::normalize(std::abs(face.normal.z) > 0.99 ? edges[1] : Vec3{left_of(face.normal), 0});
  face.up = glm::cross(face.normal, face.right);
  if (face.is_wall()) face.origin += face.up * (foot_z - face.origin.z) / face.up.z;
  face.paint = std::max({mesh.corner(t, 0).paint, mesh.corner(t, 1).paint, mesh.corner(t, 2).paint},
                        [](Paint a, Paint b) { return a.green < b.green; });
  return face;
}

std::vector<Face> bare_faces(const MappedMesh& surface) {
  const Mesh& mesh = surface.mesh;
  const double foot_z = mesh.bounds().min.z;
  std::vector<std::pair<double, std::uint32_t>> by_size;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 area = mesh.area_vector(t);
    if (surface.picture_of(t) == nullptr && area.z > -0.5 * glm::length(area) &&
        mesh.corner(t, 0).paint.material != Material::kClearSheet)
      by_size.emplace_back(-glm::length(area), t);
  }
  std::ranges::sort(by_size);
  std::vector<Face> faces;
  for (const auto& entry : by_size) {
    const std::uint32_t t = entry.second;
    const Vec3 normal = glm::normalize(mesh.area_vector(t));
    const auto at = [&](int i) { return to_metres(mesh.corner(t, i).position); };
    auto face = std::ranges::find_if(faces, [&](const Face& other) {
      return glm::dot(other.normal, normal) > 0.99 &&
             std::abs(glm::dot(other.normal, at(0) - other.origin)) < 0.4;
    });
    if (face == faces.end()) face = faces.insert(face, face_from(mesh, t, foot_z));
    face->triangles.push_back(t);
    face->shapes.push_back({face->place_of(at(0)), face->place_of(at(1)), face->place_of(at(2))});
  }
  return faces;
}

/// `floor` is the middle of its bay's.
void paint_window(Canvas& canvas, const Vec2& floor, double bay, const Style& style,
                  Random& random) {
  const auto panel = [&](double left, double right, double low, double high, Paint paint,
                         double opacity = 1) {
    canvas.fill({floor + Vec2{left, low}, floor + Vec2{right, high}}, paint, opacity);
  };
  const Paint glass =
      Paint::hex(style.is_office ? 0x4a6a82 : 0x36444f).shaded(random.between(0.7, 1.4));
  if (style.is_office) {
    panel(-0.45 * bay, 0.45 * bay, 0.75, 2.75, glass);
    return panel(-0.45 * bay, 0.45 * bay, random.between(1.6, 2.9), 2.75, style.trim, 0.3);
  }
  if (floor.y < 1 && style.has_shops) {
    panel(-0.4 * bay, 0.4 * bay, 0.3, 2.6, style.joinery);
    return panel(0.1 - 0.4 * bay, 0.4 * bay - 0.1, 0.55, 2.15, glass);
  }
  if (style.has_shutters && bay > 2.4) panel(-1.1, 1.1, 0.85, 2.45, style.joinery);
  panel(-0.62, 0.62, 0.75, 2.55, style.trim);
  panel(-0.5, 0.5, 0.85, 2.45, glass);
  if (random.chance(0.35)) panel(-0.5, 0.5, random.between(1.2, 2.2), 2.45, style.trim, 0.55);
  panel(-0.04, 0.04, 0.85, 2.45, style.trim);
  panel(-0.5, 0.5, 2.3, 2.45, kShadow, 0.4);
  panel(-0.66, 0.66, random.between(0.2, 0.6), 0.75, kShadow, 0.12);
}

/// Windows begin above `hidden_to`, the height of a neighbour.
void paint_wall(Canvas& canvas, const Face& face, const Rect& span, double hidden_to,
                const Style& style, Random& random) {
  if (style.on_ground && hidden_to <= 0) {
    canvas.fill({{span.min.x, 0}, {span.max.x, span.max.y > 9 ? kStoreyHeightM : 0.5}}, style.base);
    canvas.fill({{span.min.x, 0}, {span.max.x, 0.3}}, kShadow, 0.2);
  }
  canvas.fill({{span.min.x, span.max.y - 0.3}, span.max}, style.trim, 0.7);
  canvas.fill({{span.min.x, span.max.y - 0.55}, {span.max.x, span.max.y - 0.3}}, kShadow, 0.25);
  const auto bays = static_cast<int>(std::min(span.size().x / style.bay_width, 500.0));
  const auto storeys = static_cast<int>(std::min(span.max.y / kStoreyHeightM + 0.1, 700.0));
  for (int i = 0; i < bays * storeys; ++i) {
    const glm::ivec2 place{i % bays, i / bays};
    const double bay = span.size().x / bays;
    const Vec2 floor{span.min.x + (place.x + 0.5) * bay, place.y * kStoreyHeightM};
    if (floor.y + 0.01 < hidden_to || !face.covers(floor + Vec2{-0.7, 2.6}) ||
        !face.covers(floor + Vec2{0.7, 2.6}) || !face.covers(floor + Vec2{0, 0.7}))
      continue;
    paint_window(canvas, floor, bay, style, random);
    if (style.on_ground && place == glm::ivec2{bays / 2, 0})
      canvas.fill({floor + Vec2{-0.6, 0}, floor + Vec2{0.6, 2.1}}, style.joinery.shaded(0.8));
  }
}

/// Courses of tiles if it slopes; otherwise seams, and what stands on a flat roof.
void paint_roof(Canvas& canvas, const Face& face, Random& random) {
  const Rect& area = canvas.area();
  const bool is_flat = face.normal.z > 0.99;
  const double course_m = std::max(is_flat ? 2.0 : 0.4, area.size().y / 1000);
  for (int i = 0; i < area.size().y / course_m; ++i) {
    const double y = area.min.y + i * course_m;
    canvas.fill({{area.min.x, y}, {area.max.x, y + 0.1}}, kShadow, random.between(0.05, 0.2));
  }
  const double fittings = std::min(area.size().x * area.size().y / (is_flat ? 40 : 60), 2000.0);
  for (int i = 1; i < fittings; ++i) {
    const Vec2 p = area.min + area.size() * Vec2{random.unit(), random.unit()};
    const Vec2 size{random.between(0.5, 1.8), random.between(0.5, 1.4)};
    canvas.fill({p + 0.2, p + size + 0.25}, kShadow, 0.45);
    canvas.fill({p, p + size}, Paint::hex(0xa8adb2).shaded(random.between(0.45, 1.3)));
  }
}

/// An afternoon sun in the south-west, as the viewer has it, in sRGB.
glm::vec3 daylight_on(const Vec3& normal) {
  const double sun = std::max(glm::dot(normal, Vec3{-0.48, -0.53, 0.699}), 0.0);
  const Vec3 sky = glm::mix(Vec3{0.5, 0.45, 0.39}, Vec3{0.5, 0.56, 0.68}, 0.5 + normal.z / 2);
  return glm::sqrt(sky * (1 + 0.14 * normal.y) + sun * Vec3{0.96, 0.82, 0.62});
}

}  // namespace

void invent_pictures(const Building& building, std::span<const CoveredWall> covered,
                     double ground_z, MappedMesh& surface, OwnPictures& pictures) {
  const Style style = Style::of(building);
  Random random(building.name + "/photograph");
  for (const Face& face : bare_faces(surface)) {
    Rect area;
    for (const Ring& shape : face.shapes) area.add(bounds_of(shape));
    Canvas canvas(area, kSyntheticTexelM, face.paint);
    for (const Rect& span : face.is_wall() ? face.spans() : std::vector<Rect>()) {
      const Vec2 middle(face.origin + face.right * span.centre().x);
      const auto cover = std::ranges::find_if(covered, [&](const CoveredWall& wall) {
        return glm::distance(middle, closest_on_segment(middle, wall.from, wall.to)) < 0.3;
      });
      const double hidden_to = cover != covered.end() ? ground_z + cover->up_to - face.origin.z : 0;
      paint_wall(canvas, face, span, building.is_blank ? kInfinity : hidden_to, style, random);
    }
    if (!face.is_wall()) paint_roof(canvas, face, random);
    const auto uv_at = [&](const Vec3& p) { return uv_in(area, face.place_of(p)); };
    Image image =
        std::move(canvas).weathered(daylight_on(face.normal), face.is_wall() ? 1.2F : 0.0F, random);
    surface.map(face.triangles, pictures.emplace_back(std::move(image)), uv_at);
  }
}

}  // namespace sightline
