#include "server/visibility/sweep.h"

#include <algorithm>
#include <array>
#include <queue>

#include "server/scene/side.h"
#include "server/visibility/octant.h"

namespace sightline {
namespace {

/// The front moves in steps that are a small share of its distance, as an error in depth is then a
/// small error in elevation.
constexpr double kStepShare = 0.05;
constexpr double kLeastOccluderStepM = 3;
constexpr double kLeastTargetStepM = 24;

constexpr unsigned kEventsEachCheckpoint = 256;

class Sweep final : CrestSink {
 public:
  Sweep(const Scene& scene, const Box& region, const SweepSettings& settings)
      : scene_(scene),
        region_(region.grown(kSweepPaddingM)),
        settings_(settings),
        rays_(settings.rows, settings.column_width_m),
        is_visible_(scene.objects().size() + scene.groups().size()),
        octant_(region_, 0),
        is_accepted_(is_visible_.size()) {}

  IdSet run() {
    for (int index = 0; index < Octant::kCount; ++index) {
      octant_ = Octant(region_, index);
      rays_.reset(octant_.size());
      corners_.clear();
      shapes_.clear();
      for (const ObjectId id : visible_) is_accepted_[slot_of(id)] = false;
      scene_.is_grouped_by(settings_.cut) ? schedule(scene_.roots())
                                          : schedule(scene_.tree().root());
      for (unsigned count = 0; !events_.empty(); ++count) {
        if (count % kEventsEachCheckpoint == 0) settings_.checkpoint();
        const Event event = events_.top();
        events_.pop();
        handle(event);
      }
    }
    if (settings_.finds_sides) return sides_.sorted();
    std::ranges::sort(visible_);
    return std::move(visible_);
  }

 private:
  std::size_t slot_of(ObjectId id) const {
    return is_group(id) ? scene_.objects().size() + group_index(id) : index_of(id);
  }

  double next_slab(double x) const {
    return x + settings_.step_scale * (kStepShare * std::abs(x) + kLeastTargetStepM);
  }

  /// A house is drawn about four times; a long wall, as often as it takes.
  double occluder_step(const Box& bounds, double x) const {
    const double least = settings_.step_scale * (kStepShare * x + kLeastOccluderStepM);
    return std::clamp(bounds.size().x / 4, least, 2 * least);
  }

  /// In the order that they are handled when they fall at the same x.
  enum class Kind : std::uint8_t { kOccluder, kNode, kObject, kTarget, kSide };

  /// Something that the front reaches at `x`. A target is tested no later than its near side, and
  /// an occluder is drawn no sooner than its far side, so nothing hides what is in front of it.
  struct Event {
    double x;
    Kind kind;
    std::uint32_t index;  // Of a node of the kd-tree, an object or a group, or a shape.

    bool operator>(const Event& other) const {
      return x > other.x || (x == other.x && kind > other.kind);
    }
  };

  /// A crest, or the outline of a target, in local coordinates.
  struct Shape {
    std::size_t first = 0;
    std::size_t count = 0;
    Box bounds;
    ObjectId object{};  // Or a side.
  };

  void handle(const Event& event) {
    switch (event.kind) {
      case Kind::kOccluder:
        return draw(event.index, event.x);
      case Kind::kNode:
        return visit(scene_.tree().node(event.index));
      case Kind::kObject:
        return visit(ObjectId{event.index});
      case Kind::kTarget:
        return test(event.index, event.x);
      case Kind::kSide:
        return test_side(event.index, event.x);
    }
  }

  void schedule(const Box& bounds, Kind kind, std::uint32_t index) {
    const Box local = octant_.to_local(bounds);
    if (rays_.reaches(plan(local))) events_.push({std::max(local.min.x, 0.0), kind, index});
  }

  void schedule(const KdTree::Node& node) {
    schedule(node.bounds, Kind::kNode, scene_.tree().index_of(node));
  }

  void schedule(std::span<const ObjectId> ids) {
    for (const ObjectId id : ids) schedule(scene_[id].bounds, Kind::kObject, index_of(id));
  }

  bool may_show(const Box& bounds) {
    Box local = octant_.to_local(bounds);
    local.min.x = std::max(local.min.x, 0.0);
    const std::array<Vec2, 2> silhouette{{{local.min.x, local.max.y}, {local.max.x, local.min.y}}};
    return rays_.is_open(silhouette, plan(local), octant_.elevation_reached_by(local));
  }

  void visit(const KdTree::Node& node) {
    if (!may_show(node.bounds)) return;
    if (node.is_leaf()) {
      schedule(scene_.tree().objects(node));
    } else {
      for (const KdTree::Node& child : scene_.tree().children(node)) schedule(child);
    }
  }

  void visit(ObjectId id) {
    const Object& object = scene_[id];
    if (is_visible_[slot_of(id)]) return accept(id);
    if (!may_show(object.bounds)) return;
    if (is_group(id) && !settings_.cut.stops_at(scene_.group(id)))
      return schedule(scene_.group(id).members);
    if (is_group(id) && object.triangles == 0) return;
    if (is_late_) return accept(id);
    if (object.envelope.empty()) {
      const Box local = octant_.to_local(object.bounds);
      if (local.max.x <= next_slab(local.min.x)) return accept(id);
      return aim_at(id, corners_of(plan(object.bounds)), {.top = object.bounds.max.z});
    }
    for (const Prism& prism : object.envelope) aim_at(id, prism.footprint.front(), prism);
  }

  void aim_at(ObjectId id, const Ring& outline, const Prism& prism) {
    begin_shape(id);
    for (const Vec2& p : outline) extend_shape({p, prism.top_at(p)});
    extend_shape({outline.front(), prism.top});
    test(static_cast<std::uint32_t>(shapes_.size() - 1),
         std::max(shapes_.back().bounds.min.x, 0.0));
  }

  /// Tests the part of a target beyond `x`. If only its far end may show, that waits for the front
  /// to come nearer, by which time the target's neighbours may have hidden it.
  void test(std::uint32_t index, double x) {
    const Shape shape = shapes_[index];
    if (is_accepted_[slot_of(shape.object)]) return;
    const double next = next_slab(x);
    const bool is_last = next >= shape.bounds.max.x;
    if (may_show(shape, {x, is_last ? kInfinity : next})) return accept(shape.object);
    if (!is_last && may_show(shape, {next})) events_.push({next, Kind::kTarget, index});
  }

  /// The front may have passed a side's near end. That part lay in an envelope that was hidden.
  void aim_at_sides(ObjectId id, const SkinInfo& skin) {
    for (std::size_t i = 0; i < skin.sides.size(); ++i) {
      const Side& side = skin.sides[i];
      if (sides_.contains(side_id(id, i)) || side.radians_each_metre(region_) == 0) continue;
      const Ring outline = side.outline();
      begin_shape(side_id(id, i));
      for (const Vec2& p : outline) extend_shape({p, side.bounds.max.z});
      extend_shape({outline.front(), side.bounds.max.z});
      if (const Box& bounds = shapes_.back().bounds; rays_.reaches(plan(bounds)))
        events_.push({std::max(bounds.min.x, 0.0), Kind::kSide,
                      static_cast<std::uint32_t>(shapes_.size() - 1)});
    }
  }

  /// As test(), in shorter steps: what hides a side is often its own house, or the next.
  void test_side(std::uint32_t index, double x) {
    const Shape shape = shapes_[index];
    const double next = x + settings_.step_scale * (kStepShare * x + kLeastOccluderStepM);
    const bool is_last = next >= shape.bounds.max.x;
    if (may_show(shape, {x, is_last ? kInfinity : next})) return void(sides_.insert(shape.object));
    if (!is_last && may_show(shape, {next})) events_.push({next, Kind::kSide, index});
  }

  bool may_show(const Shape& shape, Slab slab) {
    Octant::cut_target(points_of(shape), slab, cut_);
    if (cut_.pieces.empty()) return false;
    const Box& bounds = cut_.pieces.front().bounds;
    return rays_.is_open(cut_.points, plan(bounds), octant_.elevation_reached_by(bounds));
  }

  /// Only visible objects become occluders: what a hidden one would block is blocked already.
  void accept(ObjectId id) {
    if (!is_visible_[slot_of(id)]) visible_.push_back(id);
    if (settings_.finds_sides && scene_[id].skin && !is_accepted_[slot_of(id)])
      aim_at_sides(id, *scene_[id].skin);
    is_visible_[slot_of(id)] = is_accepted_[slot_of(id)] = true;
    if (!is_group(id) && (scene_[id].occluders.empty() || !scene_.may_occlude(id, settings_.cut)))
      return;
    is_late_ = is_late_ || (settings_.deadline != Time::max() && Clock::now() > settings_.deadline);
    if (!is_late_) settings_.crests_of(id, *this);
  }

  bool leaks_through(const PartyWall& wall) const override {
    if (is_accepted_[slot_of(wall.other_object)]) return false;
    // Seen more obliquely than this, the two houses overlap by more than a pixel.
    const double pixel_m =
        settings_.column_width_m + octant_.to_local(Vec3(wall.from, 0)).x / settings_.rows;
    return octant_.runs_along(wall.to - wall.from, pixel_m / glm::distance(wall.from, wall.to));
  }

  void add(Crest crest) override {
    begin_shape({});
    for (const Vec3& p : crest) extend_shape(p);
    const Box& bounds = shapes_.back().bounds;
    if (rays_.reaches(plan(bounds)))
      schedule_draw(static_cast<std::uint32_t>(shapes_.size() - 1), std::max(bounds.min.x, 0.0));
  }

  /// A deep occluder is drawn several times, each time as far as the front has come. Its near part
  /// then hides things sooner, and up to a steeper angle.
  void schedule_draw(std::uint32_t index, double x) {
    const Box& bounds = shapes_[index].bounds;
    const double step = occluder_step(bounds, x);
    events_.push({x + 1.5 * step < bounds.max.x ? x + step : bounds.max.x, Kind::kOccluder, index});
  }

  void draw(std::uint32_t index, double x) {
    if (!rays_.is_below(plan(shapes_[index].bounds),
                        octant_.elevation_reached_by(shapes_[index].bounds)))
      return;
    // What lies further back has been drawn, with overlap enough to leave no crack.
    const double from = std::max(x - 5 * occluder_step(shapes_[index].bounds, x), 0.0);
    octant_.cut_occluder(points_of(shapes_[index]), {from, x}, cut_);
    for (const Pieces::Piece& run : cut_.pieces)
      rays_.block(cut_.of(run), plan(run.bounds), octant_.elevation_hidden_by(run.bounds));
    if (x < shapes_[index].bounds.max.x) schedule_draw(index, x);
  }

  void begin_shape(ObjectId id) { shapes_.push_back({.first = corners_.size(), .object = id}); }

  void extend_shape(const Vec3& p) {
    shapes_.back().bounds.add(corners_.emplace_back(octant_.to_local(p)));
    ++shapes_.back().count;
  }

  std::span<const Vec3> points_of(const Shape& shape) const {
    return std::span(corners_).subspan(shape.first, shape.count);
  }

  const Scene& scene_;
  Box region_;
  const SweepSettings& settings_;
  RaySpace rays_;
  std::vector<ObjectId> visible_;
  std::vector<bool> is_visible_;
  IdBitmap sides_;
  bool is_late_ = false;

  // For the current octant.
  Octant octant_;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
  std::vector<Vec3> corners_;
  std::vector<Shape> shapes_;
  std::vector<bool> is_accepted_;
  Pieces cut_;
};

}  // namespace

IdSet sweep(const Scene& scene, const Box& region, const SweepSettings& settings) {
  return Sweep(scene, region, settings).run();
}

}  // namespace sightline
