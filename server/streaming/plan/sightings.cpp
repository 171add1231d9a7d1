#include "server/streaming/plan/sightings.h"

#include <glm/mat3x3.hpp>
#include <glm/matrix.hpp>

#include "server/streaming/policy.h"

namespace sightline {
namespace {

/// One face of the cube. In its frame the eye is at the origin, and looks along z.
class CubeFace {
 public:
  CubeFace(const Vec3& eye, const Vec3& right, const Vec3& ahead)
      : eye_(eye),
        to_scene_(right, glm::cross(ahead, right), ahead),
        to_face_(glm::transpose(to_scene_)),
        planes_(std::size_t{kSide} * kSide, glm::vec3(0)) {}

  void draw(const BareShape& shape, bool has_backs) {
    const glm::vec3 shift = shape.bounds.min - eye_;
    const glm::vec3 size = shape.bounds.size();
    unsigned outside = ~0U;
    for (int i = 0; i < 8; ++i)
      outside &= corner_at(shift + size * glm::vec3{i & 1, i >> 1 & 1, i >> 2}).outside;
    if (outside != 0) return;
    corners_.clear();
    for (const glm::vec3& point : shape.points) corners_.push_back(corner_at(point + shift));
    for (const auto& [a, b, c] : shape.triangles)
      draw(corners_[a], corners_[b], corners_[c], has_backs);
  }

  void read(const Gaze& gaze, std::vector<Sighting>& sightings) const {
    const Vec2 ahead{std::cos(gaze.heading), std::sin(gaze.heading)};
    const double least_cosine = gaze.is_all_round() ? -1 : std::cos(gaze.half_width);
    for (int i = 0; i < kSide * kSide; ++i) {
      const glm::vec3 ray = ray_of(i % kSide, i / kSide);
      const float nearness = glm::dot(planes_[i], ray);
      if (nearness <= 0) continue;
      const Vec3 way = to_scene_ * ray / nearness;
      if (glm::dot(Vec2(way), ahead) < least_cosine * glm::length(Vec2(way))) continue;
      const glm::vec3 normal = to_scene_ * -glm::normalize(planes_[i]);
      sightings.push_back(
          {eye_ + way, normal, static_cast<float>(1 / std::max(glm::length(way), 1.0))});
    }
  }

 private:
  static constexpr int kSide = policy::kGlimpsePixels;
  static constexpr float kHalf = kSide / 2.0F;

  struct Corner {
    glm::vec3 point;
    /// In pixels from the middle of the first, if it is ahead.
    glm::vec2 place;
    /// A bit for each side of the frustum that it is beyond.
    unsigned outside;

    bool is_ahead() const { return point.z > 1e-3F; }
  };

  static glm::vec3 ray_of(int x, int y) { return {(glm::vec2{x, y} + 0.5F) / kHalf - 1.0F, 1}; }

  Corner corner_at(const glm::vec3& from_eye) const {
    const glm::vec3 p = to_face_ * from_eye;
    return {p, (glm::vec2(p) / std::max(p.z, 1e-3F) + 1.0F) * kHalf - 0.5F,
            (p.x > p.z ? 1U : 0) | (-p.x > p.z ? 2U : 0) | (p.y > p.z ? 4U : 0) |
                (-p.y > p.z ? 8U : 0)};
  }

  /// With the edge functions of Olano and Greer (1997), which need no clipping.
  void draw(const Corner& a, const Corner& b, const Corner& c, bool has_back) {
    if ((a.outside & b.outside & c.outside) != 0) return;
    glm::vec2 low{0};
    glm::vec2 high{kSide - 1};
    if (a.is_ahead() && b.is_ahead() && c.is_ahead()) {
      low = glm::max(low, glm::min(a.place, glm::min(b.place, c.place)));
      high = glm::min(high, glm::max(a.place, glm::max(b.place, c.place)));
    }
    const glm::ivec2 first = glm::ceil(low);
    const glm::ivec2 last = glm::floor(high);
    if (first.x > last.x || first.y > last.y) return;
    const glm::vec3 normal = glm::cross(b.point - a.point, c.point - a.point);
    const float volume = glm::dot(a.point, normal);
    if (volume == 0 || (volume > 0 && !has_back)) return;
    const glm::vec3 plane = normal / volume;
    const auto edge = [&](const Corner& from, const Corner& to) {
      return glm::cross(from.point, to.point - from.point) / volume;
    };
    const glm::mat3 edges{edge(a, b), edge(b, c), edge(c, a)};
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) {
        const glm::vec3 ray = ray_of(x, y);
        const glm::vec3 within = ray * edges;
        glm::vec3& nearest = planes_[y * kSide + x];
        if (std::min({within.x, within.y, within.z}) >= 0 && glm::dot(plane - nearest, ray) > 0)
          nearest = plane;
      }
    }
  }

  Vec3 eye_;
  glm::mat3 to_scene_;
  glm::mat3 to_face_;
  /// For each pixel, that of the nearest triangle. Its product with a ray is one over the depth.
  std::vector<glm::vec3> planes_;
  std::vector<Corner> corners_;
};

}  // namespace

/// A walker sees the back of a wall only if its way ahead runs into that, or a coarse level bulges
/// round it. What lies beyond is then not about to be seen, so every face has a back.
void add_sightings(std::span<const SharedShape> shapes, const Vec3& eye, const Gaze& gaze,
                   bool is_on_foot, std::vector<Sighting>& sightings,
                   const Checkpoint& checkpoint) {
  const Vec3 ahead{std::cos(gaze.heading), std::sin(gaze.heading), 0};
  const Vec3 left{left_of(ahead), 0};
  const Vec3 up{0, 0, 1};
  std::vector faces{std::pair(left, ahead), {ahead, left}, {ahead, -left}, {left, up}, {left, -up}};
  if (gaze.is_all_round()) faces.emplace_back(left, -ahead);
  for (const auto& [across, outwards] : faces) {
    checkpoint();
    CubeFace face(eye, across, outwards);
    for (const SharedShape& shape : shapes) face.draw(*shape, is_on_foot || shape->has_backs);
    face.read(gaze, sightings);
  }
}

}  // namespace sightline
