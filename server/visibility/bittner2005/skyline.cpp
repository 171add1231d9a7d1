#include "server/visibility/bittner2005/skyline.h"

namespace sightline {
namespace {

class Search {
 public:
  Search(const Scene& scene, const Vec3& eye, const Vec2& point)
      : scene_(scene),
        eye_(eye),
        way_(point - Vec2(eye)),
        extent_{glm::min(Vec2(eye), point), glm::max(Vec2(eye), point)} {}

  void visit(const KdTree::Node& node) {
    if (!passes(node.bounds)) return;
    if (!node.is_leaf()) {
      for (const KdTree::Node& child : scene_.tree().children(node)) visit(child);
      return;
    }
    for (const ObjectId id : scene_.tree().objects(node)) {
      if (!passes(scene_[id].bounds)) continue;
      for (const Occluder& occluder : scene_[id].occluders) visit(id, occluder);
    }
  }

  Skyline highest;

 private:
  bool passes(const Box& box) const {
    const Rect rect = plan(box);
    const Vec2 half = rect.size() / 2.0 + 1e-6;
    return rect.overlaps(extent_) && std::abs(cross(way_, rect.centre() - Vec2(eye_))) <=
                                         half.x * std::abs(way_.y) + half.y * std::abs(way_.x);
  }

  void visit(ObjectId id, const Occluder& occluder) {
    if (const Vec2 point = Vec2(eye_) + way_; contains(occluder.footprint, point))
      highest.buried_z = std::max(highest.buried_z, occluder.top_at(point));
    for_each_edge(occluder.footprint, [&](const Vec2& a, const Vec2& b) {
      const double side_a = cross(way_, a - Vec2(eye_));
      const double side_b = cross(way_, b - Vec2(eye_));
      if ((side_a > 0) == (side_b > 0)) return;
      const Vec2 crossing = a + (b - a) * (side_a / (side_a - side_b));
      const double share = glm::dot(way_, crossing - Vec2(eye_)) / glm::dot(way_, way_);
      if (share <= 0 || share >= 1) return;
      const double shadow_z = eye_.z + (occluder.top_at(crossing) - eye_.z) / share;
      if (shadow_z > highest.shadow_z) highest = {shadow_z, id, highest.buried_z};
    });
  }

  const Scene& scene_;
  Vec3 eye_;
  Vec2 way_;
  Rect extent_;
};

}  // namespace

Skyline skyline_between(const Scene& scene, const Vec3& eye, const Vec2& point) {
  Search search(scene, eye, point);
  search.visit(scene.tree().root());
  return search.highest;
}

}  // namespace sightline
