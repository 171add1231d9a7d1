// Any ray that shows an object can be moved, without being blocked, until both its ends are on
// edges. Its eye rises to the top of the cell. A rising ray's eye then slides back to the cell's
// rim or a wall, and a falling ray's slides forward to the rim. Its target slides up to the top of
// a wall, or across a roof to where that ends.
#include "server/visibility/bittner2005/exact.h"

#include <algorithm>
#include <queue>
#include <utility>

#include "server/visibility/bittner2005/exposure.h"
#include "server/visibility/bittner2005/line_space.h"
#include "server/visibility/bittner2005/skyline.h"

namespace sightline {
namespace {

/// A target's walls stand this far out, so that one flush with another object's counts as seen.
constexpr double kProudM = 1e-4;
constexpr double kFirmM = 1e-3;
/// Where the stabbing test gives up, its line may be blocked by a little.
constexpr double kNearMissM = 0.05;

/// An edge to aim at. Rays pass its start on their left.
struct Aim {
  Vec3 from;
  Vec3 to;
  /// The top of a wall of this height; zero for the far edge of a roof.
  double wall_height = 0;
};

std::vector<Prism> envelope_or_bounds(const Object& object) {
  if (!object.envelope.empty()) return object.envelope;
  return {
      {{corners_of(plan(object.bounds).grown(kProudM))}, object.bounds.min.z, object.bounds.max.z}};
}

class ExactQuery {
 public:
  ExactQuery(const Scene& scene, const Viewcell& cell, const Checkpoint& checkpoint)
      : scene_(scene), cell_(cell.grown(kProudM / 2)), checkpoint_(checkpoint) {}

  std::map<ObjectId, SightRay> run() {
    const std::vector<ExposedEdge> edges =
        exposed_boundary(scene_, {.footprint = {corners_of(plan(cell_))}, .top = eye_z()}, 0);
    if (edges.empty()) return {};
    for (const ObjectId id : scene_.near(plan(cell_), 0)) {
      checkpoint_();
      for (const Prism& prism : envelope_or_bounds(scene_[id])) look_close_by(id, prism, edges);
    }
    for (const ExposedEdge& edge : edges) {
      look_from(edge.to, edge.from, Rays::kRising);
      if (edge.is_outline) look_from(edge.from, edge.to, Rays::kFalling);
    }
    return std::move(seen_);
  }

 private:
  enum class Rays { kRising, kFalling };

  double eye_z() const { return cell_.max.z; }

  bool is_settled(ObjectId id) const {
    const auto found = seen_.find(id);
    return found != seen_.end() && found->second.is_firm;
  }

  void record(ObjectId id, const SightRay& ray) {
    if (!is_settled(id)) seen_[id] = ray;
  }

  /// What no ray from an edge need show: a roof beneath the eye, or an envelope around it.
  void look_close_by(ObjectId id, const Prism& prism, std::span<const ExposedEdge> eye_edges) {
    const auto look_down_on = [&](const Vec2& p) {
      if (prism.top_at(p) < eye_z())
        record(id, {{p, eye_z()}, {p, prism.top_at(p)}, eye_z() - prism.top_at(p) > kFirmM});
    };
    if (const Vec2 middle = cell_.centre(); is_exposed(scene_, prism, middle)) look_down_on(middle);
    std::vector<Interval> parts;
    for (const ExposedEdge& edge : eye_edges) {
      parts.clear();
      parts_inside(prism.footprint, edge.from, edge.to, parts);
      for (const Interval& part : parts) {
        const Vec3 eye{glm::mix(edge.from, edge.to, part.middle()), eye_z()};
        const auto top_at = [&](double t) { return prism.top_at(glm::mix(edge.from, edge.to, t)); };
        if (std::max(top_at(part.from), top_at(part.to)) >= eye_z())
          record(id, {eye, {Vec2(eye), prism.top_at(eye)}});
        if (!is_settled(id) && is_exposed(scene_, prism, eye)) look_down_on(eye);
      }
    }
    if (is_settled(id) || prism.lowest_top() >= eye_z()) return;
    for (const ExposedEdge& rim : exposed_boundary(scene_, prism, kWallGapM)) {
      parts.clear();
      parts_inside({corners_of(plan(cell_))}, rim.from, rim.to, parts);
      for (const Interval& part : parts) look_down_on(glm::mix(rim.from, rim.to, part.middle()));
    }
  }

  /// The eye looks to the right of its edge.
  void look_from(const Vec2& from, const Vec2& to, Rays rays) {
    origin_ = from;
    length_ = glm::distance(from, to);
    along_ = (to - from) / length_;
    rays_ = rays;
    lines_.reset(length_);
    inserted_ = {};

    // A node or, without one, an object.
    using Entry = std::tuple<double, const KdTree::Node*, ObjectId>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    const Rect eyes{glm::min(from, to), glm::max(from, to)};
    const auto enqueue = [&](const Box& bounds, const KdTree::Node* node, ObjectId id) {
      const Vec2 half = plan(bounds).size() / 2.0 + 2 * kProudM;
      const double furthest_ahead =
          to_local(bounds.centre()).x + std::abs(along_.y) * half.x + std::abs(along_.x) * half.y;
      if (furthest_ahead > 0) queue.emplace(eyes.distance_to(plan(bounds)), node, id);
    };
    enqueue(scene_.bounds(), &scene_.tree().root(), {});
    while (!queue.empty()) {
      checkpoint_();
      const auto [distance, node, id] = queue.top();
      queue.pop();
      if (distance > 3 * kProudM && !may_show(node != nullptr ? node->bounds : scene_[id].bounds))
        continue;
      if (node == nullptr) {
        if (!is_settled(id)) test(id);
        insert(id);
      } else if (node->is_leaf()) {
        for (const ObjectId member : scene_.tree().objects(*node))
          enqueue(scene_[member].bounds, nullptr, member);
      } else {
        for (const KdTree::Node& child : scene_.tree().children(*node))
          enqueue(child.bounds, &child, {});
      }
    }
  }

  Vec3 to_local(const Vec3& p) const {
    const Vec2 offset = Vec2(p) - origin_;
    return {cross(offset, along_), glm::dot(offset, along_), p.z - eye_z()};
  }

  Vec3 to_world(const Vec3& p) const {
    return {origin_ + p.y * along_ - p.x * left_of(along_), p.z + eye_z()};
  }

  std::optional<WallTop> wall_top(const Vec3& from, const Vec3& to) const {
    return WallTop::facing(to_local(from), to_local(to), length_);
  }

  /// A box below the eye is raised to its level, where its near walls stand for its roof too.
  bool may_show(const Box& box) const {
    if (rays_ == Rays::kRising && box.max.z <= eye_z()) return false;
    const Rect rect = plan(box).grown(2 * kProudM);
    const double top = std::max(box.max.z, eye_z());
    const std::array<Vec3, 5> corners{{{rect.min, top},
                                       {rect.max.x, rect.min.y, top},
                                       {rect.max, top},
                                       {rect.min.x, rect.max.y, top},
                                       {rect.min, top}}};
    for (std::size_t i = 1; i < corners.size(); ++i) {
      if (const auto wall = wall_top(corners[i - 1], corners[i]); wall && lines_.may_show(*wall))
        return true;
    }
    return false;
  }

  void insert(ObjectId id) {
    if (scene_[id].occluders.empty() || !inserted_.insert(id)) return;
    for (const Occluder& occluder : scene_[id].occluders) {
      // A ray that clears the near wall can still strike the roof, unless that is level and
      // overhead.
      const bool shows_roof = !occluder.is_level() || occluder.top < eye_z();
      for_each_edge(occluder.footprint, [&](const Vec2& a, const Vec2& b) {
        const Vec3 from{a, occluder.top_at(a)};
        const Vec3 to{b, occluder.top_at(b)};
        if (const auto near = wall_top(from, to)) lines_.insert(*near);
        if (const auto far = shows_roof ? wall_top(to, from) : std::nullopt) lines_.insert(*far);
      });
    }
  }

  const std::vector<Aim>& aims_of(ObjectId id) {
    const auto [entry, is_new] = aims_.try_emplace(id);
    std::vector<Aim>& aims = entry->second;
    if (!is_new) return aims;
    for (const Prism& prism : envelope_or_bounds(scene_[id])) {
      const auto on_top = [&](const Vec2& p) { return Vec3(p, prism.top_at(p)); };
      if (!prism.is_level() || prism.top < eye_z()) {
        for (const ExposedEdge& rim : exposed_boundary(scene_, prism, kWallGapM))
          aims.push_back({on_top(rim.to), on_top(rim.from)});
      }
      const double height = prism.lowest_top() - prism.bottom;
      for (const ExposedEdge& wall : exposed_boundary(scene_, prism, -kProudM))
        aims.push_back({on_top(wall.from), on_top(wall.to), std::max(height, kProudM)});
    }
    return aims;
  }

  void test(ObjectId id) {
    if (rays_ == Rays::kFalling && scene_[id].bounds.min.z >= eye_z()) return;
    for (const Aim& aim : aims_of(id)) {
      const bool is_for_these_rays = rays_ == Rays::kRising
                                         ? std::max(aim.from.z, aim.to.z) > eye_z()
                                         : std::min(aim.from.z, aim.to.z) <= eye_z();
      const std::optional<WallTop> target =
          is_for_these_rays ? wall_top(aim.from, aim.to) : std::nullopt;
      if (target && test(id, aim, *target)) return;
    }
  }

  /// The order of the traversal is only roughly front to back, so each line found is checked
  /// against the whole scene. An occluder that blocks it is inserted out of turn, and the search
  /// repeated.
  bool test(ObjectId id, const Aim& aim, const WallTop& target) {
    for (std::optional<ObjectId> overlooked;; insert(*std::exchange(overlooked, std::nullopt))) {
      lines_.find_line(target, [&](const Vec2& line) {
        const Vec3 eye = to_world({0, line.x, 0});
        const Vec3 top = to_world(target.point_on(line));
        const Skyline skyline = skyline_between(scene_, eye, top);
        if (skyline.shadow_z >= top.z && !inserted_.contains(skyline.object))
          overlooked = skyline.object;
        // Rounding can open a funnel of no width along a party wall.
        const bool is_blocked = skyline.shadow_z > top.z + kNearMissM;
        if (!overlooked && !is_blocked) record(id, witness(aim, eye, top, skyline));
        return overlooked || is_settled(id);
      });
      if (!overlooked) return is_settled(id);
    }
  }

  SightRay witness(const Aim& aim, const Vec3& eye, const Vec3& top, const Skyline& skyline) const {
    const double shadow_z =
        aim.wall_height > 0 ? std::max(skyline.shadow_z, skyline.buried_z) : skyline.shadow_z;
    const double showing = std::max(top.z - shadow_z, 0.0);
    const Vec3 target =
        top - Vec3{0, 0, std::min(showing, aim.wall_height > 0 ? aim.wall_height : kFirmM) / 2};
    // Slid sideways by the same amount at both ends, along the eye's edge and along the target's.
    const Vec2 way = glm::normalize(Vec2(top - eye));
    const Vec2 edge = glm::normalize(Vec2(aim.to - aim.from));
    const double to_nearer_end =
        std::min(glm::distance(Vec2(top), Vec2(aim.from)), glm::distance(Vec2(top), Vec2(aim.to)));
    const auto is_clear = [&](double sideways) {
      const Vec2 eye_shift = along_ * (sideways / cross(way, along_));
      const Vec2 target_shift = edge * (sideways / cross(way, edge));
      const bool is_outdoors =
          skyline_between(scene_, top, Vec2(eye) + eye_shift).buried_z < eye.z - kFirmM;
      return is_outdoors && glm::length(target_shift) < to_nearer_end &&
             skyline_between(scene_, eye + Vec3(eye_shift, -kFirmM), Vec2(top) + target_shift)
                     .shadow_z < target.z - kFirmM;
    };
    const bool has_face = aim.wall_height == 0 || std::min(showing, aim.wall_height) > 2 * kFirmM;
    return {eye, target, has_face && is_clear(kFirmM) && is_clear(-kFirmM)};
  }

  const Scene& scene_;
  Viewcell cell_;
  const Checkpoint& checkpoint_;
  std::map<ObjectId, SightRay> seen_;
  std::map<ObjectId, std::vector<Aim>> aims_;

  // For the current edge.
  Vec2 origin_{0};
  Vec2 along_{0};
  double length_ = 0;
  Rays rays_ = Rays::kRising;
  LineSpace lines_;
  IdBitmap inserted_;
};

}  // namespace

std::map<ObjectId, SightRay> exact_visibility(const Scene& scene, const Viewcell& cell,
                                              const Checkpoint& checkpoint) {
  return ExactQuery(scene, cell, checkpoint).run();
}

IdSet exact_pvs(const Scene& scene, const Viewcell& cell, const Checkpoint& checkpoint) {
  IdSet ids;
  for (const auto& [id, witness] : exact_visibility(scene, cell, checkpoint)) ids.push_back(id);
  return ids;
}

}  // namespace sightline
