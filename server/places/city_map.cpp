#include "server/places/city_map.h"

#include "common/codec/texture_codec.h"

namespace sightline {
namespace {

constexpr double kLongerSidePixels = 1280;
constexpr int kSamplesEachWay = 2;

/// Keeps the highest surface over each sample.
class Plan {
 public:
  Plan(const Rect& area, const glm::ivec2& size)
      : area_(area), image_(size, {222, 226, 230, 255}), heights_(image_.texels.size(), -1e30F) {}

  const Image& image() const { return image_; }

  void draw(const Mesh& mesh, std::size_t triangle, bool is_ground) {
    std::array<Vec3, 3> corners{};
    Rect bounds;
    for (int i = 0; i < 3; ++i) {
      const Vec3 p = to_metres(mesh.corner(triangle, i).position);
      corners[i] = {
          Vec2{p.x - area_.min.x, area_.max.y - p.y} / area_.size() * Vec2(image_.size) - 0.5, p.z};
      bounds.add(Vec2(corners[i]));
    }
    const glm::ivec2 first = glm::max(glm::ceil(bounds.min), 0.0);
    const glm::ivec2 last = glm::min(glm::floor(bounds.max), Vec2(image_.size - 1));
    const Vec3 a = corners[1] - corners[0];
    const Vec3 b = corners[2] - corners[0];
    const double area = cross(Vec2(a), Vec2(b));
    if (area == 0 || first.x > last.x || first.y > last.y) return;

    const Texel colour = colour_of(mesh, triangle, is_ground);
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) {
        const Vec2 p = Vec2{x, y} - Vec2(corners[0]);
        const Vec2 share = Vec2{cross(p, b), cross(a, p)} / area;
        const auto z = static_cast<float>(corners[0].z + share.x * a.z + share.y * b.z);
        float& highest = heights_[y * image_.size.x + x];
        if (std::min({share.x, share.y, 1 - share.x - share.y}) < -1e-9 || z < highest) continue;
        highest = z;
        image_.at(x, y) = colour;
      }
    }
  }

 private:
  /// Lit from the north-west, as maps are. Roofs are reddened, or grey ones would pass for roads.
  static Texel colour_of(const Mesh& mesh, std::size_t triangle, bool is_ground) {
    const Vec3 normal = glm::normalize(mesh.area_vector(triangle));
    const double light = glm::dot(normal.z < 0 ? -normal : normal, Vec3{-0.5, 0.5, 0.7});
    const Paint paint = mesh.corner(triangle, 0).paint.shaded(0.7 + 0.55 * std::max(light, 0.0));
    const bool is_roof = !is_ground && paint.material != Material::kFoliage && !paint.is_photo();
    return {
        glm::mix(Vec3{paint.red, paint.green, paint.blue}, Vec3{190, 105, 80}, is_roof ? 0.5 : 0),
        255};
  }

  Rect area_;
  Image image_;
  std::vector<float> heights_;
};

/// Without the bare ground that is laid round a city, unless there is little else.
Box frame_of(const Scene& scene) {
  Box built;
  for (const ObjectId id : scene.all_ids()) {
    if (scene[id].kind != ObjectKind::kGround) built.add(scene[id].bounds);
  }
  const Box all = scene.bounds();
  const bool is_town = !built.empty() && glm::length(all.size()) < glm::length(built.size()) + 1000;
  return is_town ? built.grown(25) : all.grown(1);
}

/// At the levels of the cut.
IdSet nodes_in(const Scene& scene, const Cut& cut, const Rect& area) {
  if (!scene.is_grouped_by(cut)) return scene.near(area, 0);
  IdSet nodes;
  for (std::vector<ObjectId> pending = scene.roots(); !pending.empty();) {
    const ObjectId id = pending.back();
    pending.pop_back();
    if (!plan(scene[id].bounds).overlaps(area)) continue;
    if (is_group(id) && !cut.stops_at(scene.group(id)))
      std::ranges::copy(scene.group(id).members, std::back_inserter(pending));
    else if (scene[id].triangles > 0)
      nodes.push_back(id);
  }
  std::ranges::sort(nodes);
  return nodes;
}

double least_pixel_m(const Rect& area) {
  return std::max(area.size().x, area.size().y) / kLongerSidePixels;
}

CityMap draw(const Box& box, double pixel_m, const Scene& scene, const FindMesh& find_mesh,
             const Checkpoint& checkpoint) {
  const Rect area = plan(box);
  const glm::ivec2 size = glm::max(glm::round(area.size() / pixel_m), 1.0);
  // From so high up, all of the city is equally far away.
  constexpr double kHeightM = 1e7;
  const Vec3 eye = box.centre() + Vec3{0, 0, kHeightM};
  Cut cut{pixel_m / kSamplesEachWay / kHeightM, {eye, eye}};
  cut.focus = {4 * cut.tolerance_radians, cut.anchor};  // A scan has a colour every few texels.

  Plan picture(area, kSamplesEachWay * size);
  for (const ObjectId id : nodes_in(scene, cut, area)) {
    // The roads are in the full form of the ground.
    const bool is_ground =
        is_group(id) ? scene.group(id).square.is_land : scene[id].kind == ObjectKind::kGround;
    const bool is_plain = scene[id].coarse && !is_ground;
    const Mesh mesh = find_mesh(id, is_plain ? Level::kCoarse : Level::kFull);
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) picture.draw(mesh, t, is_ground);
  }
  const Image image = shrunk(picture.image(), size);
  checkpoint();
  const std::string texture = encode_texture(image, {});
  return {box, pixel_m, std::string(texture_header(texture).webp)};
}

}  // namespace

CityMap draw_map(const Scene& scene, const FindMesh& find_mesh, const Checkpoint& checkpoint) {
  const Box box = frame_of(scene);
  return draw(box, least_pixel_m(plan(box)), scene, find_mesh, checkpoint);
}

std::optional<CityMap> draw_part(const CityMap& whole, const Rect& area, double pixel_m,
                                 const Scene& scene, const FindMesh& find_mesh,
                                 const Checkpoint& checkpoint) {
  const Box box{glm::max(whole.area.min, Vec3(area.min, -kInfinity)),
                glm::min(whole.area.max, Vec3(area.max, kInfinity))};
  pixel_m = std::max(pixel_m, least_pixel_m(plan(box)));
  if (std::min(box.size().x, box.size().y) < pixel_m || pixel_m > 0.8 * whole.pixel_m)
    return std::nullopt;
  return draw(box, pixel_m, scene, find_mesh, checkpoint);
}

}  // namespace sightline
