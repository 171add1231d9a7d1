#include "server/import/textures/synthetic.h"

#include "server/import/mesh/bare_faces.h"
#include "server/import/mesh/style.h"
#include "server/import/textures/canvas.h"

namespace sightline {
namespace {

constexpr Paint kShadow = Paint::hex(0x1e1c1a);

/// `floor` is the middle of its bay's.
void paint_window(Canvas& canvas, const Vec2& floor, double bay, const Style& style,
                  Random& random) {
  const auto panel = [&](double left, double right, double low, double high, Paint paint,
                         double opacity = 1) {
    canvas.fill({floor + Vec2{left, low}, floor + Vec2{right, high}}, paint, opacity);
  };
  const Paint glass = Paint::hex(0x36444f).shaded(random.between(0.7, 1.4));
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

void paint_panels(Canvas& canvas, const Vec2& floor, std::span<const Panel> panels,
                  Random& random) {
  for (const auto& [left, right, low, high, out, paint, arch] : panels) {
    const Paint own =
        paint.material == Material::kGlass ? paint.shaded(random.between(0.8, 1.4)) : paint;
    canvas.fill({floor + Vec2{left, low}, floor + Vec2{right, high}}, own);
    for (int row = 0; row * kSyntheticTexelM < arch; ++row) {
      const double rise = row * kSyntheticTexelM;
      const double inset = (right - left) / 2 * (1 - std::sqrt(1 - rise * rise / (arch * arch)));
      canvas.fill({floor + Vec2{left + inset, high + rise - kSyntheticTexelM},
                   floor + Vec2{right - inset, high + rise + kSyntheticTexelM}},
                  own);
    }
  }
}

/// Windows begin above `hidden_to`, the height of a neighbour.
void paint_wall(Canvas& canvas, const BareFace& face, const Rect& span, double hidden_to,
                const Style& style, Random& random) {
  if (style.on_ground && hidden_to <= 0) {
    canvas.fill({{span.min.x, 0},
                 {span.max.x, span.max.y > 9 && style.use == Use::kHomes ? kStoreyHeightM : 0.5}},
                style.base);
    canvas.fill({{span.min.x, 0}, {span.max.x, 0.3}}, kShadow, 0.2);
  }
  canvas.fill({{span.min.x, span.max.y - 0.3}, span.max}, style.trim, 0.7);
  canvas.fill({{span.min.x, span.max.y - 0.55}, {span.max.x, span.max.y - 0.3}}, kShadow, 0.25);
  const auto bays = static_cast<int>(std::min(span.size().x / style.bay_width, 500.0));
  const bool is_homely = style.storey_m == kStoreyHeightM;
  const int storeys = is_homely
                          ? static_cast<int>(std::min(span.max.y / kStoreyHeightM + 0.1, 700.0))
                          : style.storeys_in(std::min(span.max.y, 2000.0));
  const double storey = is_homely ? kStoreyHeightM : span.max.y / std::max(storeys, 1);
  for (int i = 0; i < bays * storeys; ++i) {
    const glm::ivec2 place{i % bays, i / bays};
    const double bay = span.size().x / bays;
    const Vec2 floor{span.min.x + (place.x + 0.5) * bay, place.y * storey};
    if (floor.y + 0.01 < hidden_to || !face.covers(floor + Vec2{-0.7, storey - 0.4}) ||
        !face.covers(floor + Vec2{0.7, storey - 0.4}) || !face.covers(floor + Vec2{0, 0.7}))
      continue;
    const bool has_door = style.on_ground && place == glm::ivec2{bays / 2, 0};
    if (style.use != Use::kHomes) {
      paint_panels(canvas, floor,
                   has_door ? style.entrance(bay, storey) : style.bay(bay, storey, place.y == 0),
                   random);
      continue;
    }
    paint_window(canvas, floor, bay, style, random);
    if (has_door)
      canvas.fill({floor + Vec2{-0.6, 0}, floor + Vec2{0.6, 2.1}}, style.joinery.shaded(0.8));
  }
}

/// Courses of tiles if it slopes; otherwise seams, and what stands on a flat roof.
void paint_roof(Canvas& canvas, const BareFace& face, Random& random) {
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
  for (const BareFace& face : bare_faces(surface, 0.4)) {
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
