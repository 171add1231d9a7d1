// The traversal that dual-ray and Instant Visibility share. Where Koltun et al. (2001) draw the
// occluders again for every node's shaft, this draws each once: a front sweeps away from the
// region, in each eighth of the compass, testing what it reaches against all that it has passed.
#pragma once

#include <boost/dynamic_bitset.hpp>

#include <algorithm>
#include <array>

#include "common/checkpoint.h"
#include "common/clock.h"
#include "common/geometry/wall_set.h"
#include "server/model/side.h"
#include "server/visibility/crests.h"
#include "server/visibility/front.h"
#include "server/visibility/octant.h"
#include "server/visibility/prefetch.h"
#include "server/visibility/weld.h"

namespace sightline {

struct SweepSettings {
  /// After this no more occluders are added: the answer comes sooner, and is larger.
  Time deadline = Time::max();
  Checkpoint checkpoint;
  Cut cut;
  /// Gives the sides that may be seen, as in server/model/side.h, in place of the nodes.
  bool finds_sides = false;
  /// If not null, it gets the walls that may be seen, as in common/geometry/wall_set.h.
  IdSet* walls = nullptr;
};

/// What keeps track of the rays of one octant, in its frame. See RaySpace.
template <typename Rays>
concept OctantRays = requires(Rays rays, Crest crest, std::span<const Vec3> points, Box bounds) {
  rays.reset(Vec2());
  rays.advance_to(0.0);
  rays.pixel_m();
  rays.is_below(bounds);
  rays.block(points, bounds);
  rays.is_open(bounds);
  rays.is_open(points, bounds);
  // It is shown each crest whole, and may think again about an outline that is_open() let through.
  rays.note(crest);
  rays.confirms(crest, bounds);
};

/// Conservative: a node of the cut is left out only if every segment from the region to its
/// envelope passes under a crest. The work follows what is visible, not the size of the scene.
template <OctantRays Rays>
class Sweep {
 public:
  Sweep(const Scene& scene, const Box& region, const SweepSettings& settings, Rays& rays)
      : scene_(scene),
        region_(region.grown(kPaddingM)),
        settings_(settings),
        rays_(rays),
        marks_(scene.object_count() + scene.groups().size()),
        visible_(marks_.size()),
        octant_(region_, 0) {}

  IdSet run() {
    constexpr unsigned kEventsEachCheckpoint = 256;
    for (int index = 0; index < Octant::kCount; ++index) {
      octant_ = Octant(region_, index);
      octant_bit_ = static_cast<std::uint8_t>(1 << index);
      rays_.reset(octant_.size());
      corners_.clear();
      shapes_.clear();
      scene_.is_grouped_by(settings_.cut) ? schedule(scene_.roots())
                                          : schedule(scene_.tree().root());
      for (unsigned count = 0; !front_.is_empty(); ++count) {
        if (count % kEventsEachCheckpoint == 0) settings_.checkpoint();
        handle(front_.take());
      }
    }
    if (settings_.finds_sides) return sides_.sorted();
    if (settings_.walls != nullptr) *settings_.walls = sides_.sorted();
    IdSet ids;
    for (std::size_t i = visible_.find_first(); i < visible_.size(); i = visible_.find_next(i))
      ids.push_back(id_at(i));
    return ids;
  }

 private:
  /// The region grows by this much on every side, which outweighs rounding and gives a point a
  /// size.
  static constexpr double kPaddingM = 1e-3;

  enum class Kind : std::uint8_t { kOccluder, kNode, kObject, kTarget, kSide };

  /// Something that the front reaches at `x`. A target is tested no later than its near side, and
  /// an occluder is drawn no sooner than its far side, so nothing hides what is in front of it.
  struct Event {
    double x;
    Kind kind;
    std::uint32_t index;  // Of a node of the kd-tree, an object or a group, or a shape.
  };

  /// A crest, or the outline of a target, in local coordinates.
  struct Shape {
    std::size_t first = 0;
    std::size_t count = 0;
    Box bounds;
    ObjectId object{};  // Or a side.
  };

  /// Of a node: a bit for each octant.
  struct Marks {
    std::uint8_t accepted = 0;
    std::uint8_t occluding = 0;
  };

  /// The front moves in steps that are a small share of its distance, as an error in depth is then
  /// a small error in elevation.
  static double step_at(double x, double least_m) { return 0.05 * std::abs(x) + least_m; }

  /// A house is drawn a few times; a long wall, as often as it takes.
  static double occluder_step(const Box& bounds, double x) {
    const double least = step_at(x, 4);
    return std::clamp(bounds.size().x / 4, least, 2 * least);
  }

  void handle(const Event& event) {
    if (event.kind == Kind::kOccluder) return draw(event.index, event.x);
    rays_.advance_to(event.x);
    if (event.kind == Kind::kNode) return visit(scene_.tree().node(event.index));
    event.kind == Kind::kObject ? visit(ObjectId{event.index}, event.x) : test(event);
  }

  void schedule(const Box& local, Kind kind, std::uint32_t index) {
    const double x = std::max(local.min.x, 0.0);
    if (octant_.reaches(plan(local))) front_.add_no_later(x, {x, kind, index});
  }

  void schedule(const KdTree::Node& node) {
    schedule(octant_.to_local(node.bounds), Kind::kNode, scene_.tree().index_of(node));
  }

  void schedule(std::span<const ObjectId> ids) {
    for (const ObjectId id : ids) {
      const Object& object = scene_[id];
      prefetch_prisms(object);
      schedule(octant_.to_local(object.bounds), Kind::kObject, index_of(id));
    }
  }

  bool may_show(Box local) {
    local.min.x = std::max(local.min.x, 0.0);
    return rays_.is_open(local);
  }

  void visit(const KdTree::Node& node) {
    if (!may_show(octant_.to_local(node.bounds))) return;
    if (node.is_leaf()) return schedule(scene_.tree().objects(node));
    // Two levels at a time: a test costs more than it would save in between.
    for (const KdTree::Node& child : scene_.tree().children(node)) {
      if (child.is_leaf()) {
        schedule(scene_.tree().objects(child));
        continue;
      }
      for (const KdTree::Node& grandchild : scene_.tree().children(child)) schedule(grandchild);
    }
  }

  void visit(ObjectId id, double x) {
    const Object& object = scene_[id];
    if (marks_of(id).accepted != 0) return accept(id, x);
    const Box local = octant_.to_local(object.bounds);
    prefetch_footprints(object);
    if (!may_show(local)) return;
    prefetch_corners(object);
    if (is_group(id) && !settings_.cut.stops_at(scene_.group(id)))
      return schedule(scene_.group(id).members);
    if (is_group(id) && object.triangles == 0) return;
    const bool is_small = local.size().x < 24 + x / 5;
    if (is_late_ || (object.envelope.empty() && object.kind != ObjectKind::kBuilding && is_small))
      return accept(id, x);
    if (object.envelope.empty()) {
      const Rect area = plan(object.bounds);
      const std::array<Vec2, 4> corners{
          {area.min, {area.max.x, area.min.y}, area.max, {area.min.x, area.max.y}}};
      return aim_at(id, corners, {.top = object.bounds.max.z}, x);
    }
    for (const Prism& prism : object.envelope) aim_at(id, prism.footprint.front(), prism, x);
  }

  void aim_at(ObjectId id, std::span<const Vec2> outline, const Prism& prism, double x) {
    const std::uint32_t index = add_outline(id, outline, prism);
    const double near_x = std::max(shapes_[index].bounds.min.x, 0.0);
    near_x > x + 1 ? schedule(shapes_[index].bounds, Kind::kTarget, index)
                   : test({near_x, Kind::kTarget, index});
  }

  /// Tests the part of a target beyond the front. If only its far end may show, that waits for the
  /// front to come nearer, by which time its neighbours may have hidden it. A side is tested in
  /// shorter steps, as what hides it is often its own house.
  void test(const Event& event) {
    const Shape shape = shapes_[event.index];
    const bool is_side = event.kind == Kind::kSide;
    if (is_side ? sides_.contains(shape.object) : is_accepted(shape.object)) return;
    const double next = event.x + step_at(event.x, is_side ? 3 : 24);
    const bool is_last = next >= shape.bounds.max.x;
    if (may_show(shape, {event.x, is_last ? kInfinity : next})) {
      const bool is_worth_a_second_look =
          is_side || scene_[shape.object].kind == ObjectKind::kBuilding;
      if (!is_worth_a_second_look || rays_.confirms(points_of(shape), shape.bounds))
        return is_side ? void(sides_.insert(shape.object)) : accept(shape.object, event.x);
      // It is hidden, but by less than the image can tell. So it plugs a crack there.
      if (!is_side) occlude(shape.object, event.x);
    }
    if (!is_last && may_show(shape, {next}))
      front_.add_no_later(next, {next, event.kind, event.index});
  }

  bool may_show(const Shape& shape, Slab slab) {
    if (slab.from <= shape.bounds.min.x && shape.bounds.max.x <= slab.to)
      return rays_.is_open(points_of(shape), shape.bounds);
    Octant::cut_target(points_of(shape), slab, cut_);
    return !cut_.pieces.empty() && rays_.is_open(cut_.points, cut_.pieces.front().bounds);
  }

  /// The front may have passed a side's near end. That part lay in an envelope that was hidden.
  void aim_at_sides(ObjectId id, const SkinInfo& skin) {
    for (std::size_t i = 0; i < skin.sides.size(); ++i) {
      const Side& side = skin.sides[i];
      if (sides_.contains(side_id(id, i)) || side.radians_each_metre(region_) == 0) continue;
      const std::uint32_t index =
          add_outline(side_id(id, i), side.outline(), {.top = side.bounds.max.z});
      schedule(shapes_[index].bounds, Kind::kSide, index);
    }
  }

  /// Each as a side, of a thin slab that holds whatever lies flat on it.
  void aim_at_walls(ObjectId id) {
    constexpr double kThicknessM = 0.1;
    constexpr double kFurthestM = 600;  // No facade shows from there.
    const Object& object = scene_[id];
    if (!object.coarse || !object.coarse->lacks_only_facades || object.occluders.empty() ||
        object.bounds.distance_to(region_) > kFurthestM)
      return;
    sides_.insert(all_walls_known(id));
    for (const Occluder& occluder : object.occluders) {
      if (occluder.is_ridge) continue;
      for_each_edge(occluder.footprint, [&](const Vec2& a, const Vec2& b) {
        const Vec2 along = kThicknessM * glm::normalize(b - a);
        const Vec2 outward = -left_of(along);
        const double slack_m = glm::length(Vec2(region_.size())) + 0.5;
        if (a == b || glm::dot(outward, Vec2(region_.centre()) - a) < -kThicknessM * slack_m)
          return;
        const std::array<Vec2, 4> slab{a - along + outward, b + along + outward,
                                       b + along - outward, a - along - outward};
        const std::uint32_t index =
            add_outline(wall_id(id, outward), slab, {.top = object.bounds.max.z});
        schedule(shapes_[index].bounds, Kind::kSide, index);
      });
    }
  }

  void accept(ObjectId id, double x) {
    const Object& object = scene_[id];
    visible_.set(place_of(id));
    marks_of(id).accepted |= octant_bit_;
    if (settings_.finds_sides && object.skin) aim_at_sides(id, *object.skin);
    if (settings_.walls != nullptr) aim_at_walls(id);
    occlude(id, x);
  }

  /// Only what the image leaves open becomes an occluder: what any other would block is blocked
  /// already.
  void occlude(ObjectId id, double x) {
    if (!is_group(id) && (scene_[id].occluders.empty() || !scene_.may_occlude(id, settings_.cut)))
      return;
    is_late_ = is_late_ || (settings_.deadline != Time::max() && Clock::now() > settings_.deadline);
    if (is_late_ || is_occluding(id)) return;
    marks_of(id).occluding |= octant_bit_;
    for_each_crest(scene_, id, region_, scratch_, [&](Crest crest) {
      if (add_crest(crest, x)) rays_.note(points_of(shapes_.back()));
    });
    if (is_group(id)) return;
    for (const PartyWall& wall : scene_.party_walls(id)) {
      if (leaks_through(wall)) add_crest(weld(wall), x);
    }
  }

  /// Whether these rays could slip between two houses, and the other has not closed the seam.
  bool leaks_through(const PartyWall& wall) {
    // Seen more obliquely than this, the two overlap by more than a pixel.
    return !is_occluding(wall.other_object) &&
           octant_.runs_along(wall.to - wall.from,
                              rays_.pixel_m() / glm::distance(wall.from, wall.to));
  }

  /// False if it is not in this octant. What of it is behind the front, at `x`, was hidden.
  bool add_crest(Crest crest, double x) {
    const Box& bounds = add_shape({}, crest.size(), [&](std::size_t i) { return crest[i]; }).bounds;
    if (!octant_.reaches(plan(bounds))) return false;
    if (!octant_.holds(plan(bounds)))
      schedule_draw(static_cast<std::uint32_t>(shapes_.size() - 1), std::max(bounds.min.x, x));
    return true;
  }

  /// A deep occluder is drawn several times, each time as far as the front has come. Its near part
  /// then hides things sooner, and up to a steeper angle.
  void schedule_draw(std::uint32_t index, double x) {
    const Box& bounds = shapes_[index].bounds;
    const double step = occluder_step(bounds, x);
    const double next = x + 1.5 * step < bounds.max.x ? x + step : bounds.max.x;
    front_.add_no_sooner(next, {next, Kind::kOccluder, index});
  }

  void draw(std::uint32_t index, double x) {
    const Shape& shape = shapes_[index];
    // What lies further back has been drawn, with overlap enough to leave no crack.
    const double from = std::max(x - 4 * occluder_step(shape.bounds, x), 0.0);
    if (from <= shape.bounds.min.x && shape.bounds.max.x <= x &&
        octant_.is_beyond(plan(shape.bounds)))
      return rays_.block(points_of(shape), shape.bounds);
    if (!rays_.is_below(shape.bounds)) return;
    octant_.cut_occluder(points_of(shape), {from, x}, cut_);
    for (const Pieces::Piece& run : cut_.pieces) rays_.block(cut_.of(run), run.bounds);
    if (x < shape.bounds.max.x) schedule_draw(index, x);
  }

  std::uint32_t add_outline(ObjectId id, std::span<const Vec2> outline, const Prism& prism) {
    add_shape(id, outline.size() + 1, [&](std::size_t i) {
      return i < outline.size() ? Vec3{outline[i], prism.top_at(outline[i])}
                                : Vec3{outline.front(), prism.top};
    });
    return static_cast<std::uint32_t>(shapes_.size() - 1);
  }

  template <typename Corner>
  const Shape& add_shape(ObjectId id, std::size_t count, const Corner& corner) {
    const Octant octant = octant_;
    Box bounds;
    const std::size_t first = corners_.size();
    for (std::size_t i = 0; i < count; ++i) {
      const Vec3 p = octant.to_local(corner(i));
      bounds.add(p);
      corners_.push_back(p);
    }
    return shapes_.emplace_back(Shape{first, count, bounds, id});
  }

  Crest points_of(const Shape& shape) const {
    return Crest(corners_).subspan(shape.first, shape.count);
  }

  /// Among all nodes, in the order of their ids.
  std::size_t place_of(ObjectId id) const {
    return is_group(id) ? scene_.object_count() + group_index(id) : index_of(id);
  }
  ObjectId id_at(std::size_t place) const {
    const std::size_t objects = scene_.object_count();
    return place < objects ? static_cast<ObjectId>(place) : group_id(place - objects);
  }

  Marks& marks_of(ObjectId id) { return marks_[place_of(id)]; }
  bool is_accepted(ObjectId id) { return (marks_of(id).accepted & octant_bit_) != 0; }
  bool is_occluding(ObjectId id) { return (marks_of(id).occluding & octant_bit_) != 0; }

  const Scene& scene_;
  Box region_;
  const SweepSettings& settings_;
  Rays& rays_;
  std::vector<Marks> marks_;
  boost::dynamic_bitset<> visible_;
  IdBitmap sides_;
  bool is_late_ = false;

  // For the current octant.
  Octant octant_;
  std::uint8_t octant_bit_ = 0;
  Front<Event> front_;
  Path corners_;
  std::vector<Shape> shapes_;
  Pieces cut_;
  Path scratch_;
};

}  // namespace sightline
