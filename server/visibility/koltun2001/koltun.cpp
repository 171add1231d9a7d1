#include "server/visibility/koltun2001/koltun.h"

#include <algorithm>
#include <deque>
#include <queue>

#include "server/visibility/koltun2001/cross_section.h"
#include "server/visibility/koltun2001/occluder_list.h"
#include "server/visibility/koltun2001/planar.h"
#include "server/visibility/koltun2001/ray_bitmap.h"
#include "server/visibility/koltun2001/shaft.h"
#include "server/visibility/weld.h"

namespace sightline {
namespace {

/// One query. The tree is walked from near to far, and only objects already found visible serve as
/// occluders: whatever a hidden object would block is blocked before it gets there. So the work
/// follows what is visible, not what is in the shaft.
class KoltunQuery {
 public:
  /// Without a resolution, the planar test is exact.
  KoltunQuery(const Scene& scene, const Viewcell& cell, std::optional<int> resolution,
              const Checkpoint& checkpoint)
      : scene_(scene), cell_(cell), checkpoint_(checkpoint), occluders_(plan(cell).centre()) {
    if (!resolution) return;
    constexpr int kCoarsest = 32;
    constexpr int kRefinement = 4;
    for (int side = kCoarsest; side < *resolution; side *= kRefinement) bitmaps_.emplace_back(side);
    bitmaps_.emplace_back(*resolution);
  }

  IdSet run() {
    const KdTree& tree = scene_.tree();
    enqueue(tree.root().bounds, &tree.root());
    while (!queue_.empty()) {
      const Candidate next = queue_.top();
      queue_.pop();
      if (is_hidden(*next.bounds)) continue;
      if (next.node == nullptr) {
        accept(next.object);
      } else if (next.node->is_leaf()) {
        for (const ObjectId id : tree.objects(*next.node)) enqueue(scene_[id].bounds, nullptr, id);
      } else {
        for (const KdTree::Node& child : tree.children(*next.node)) enqueue(child.bounds, &child);
      }
    }
    return visible_.sorted();
  }

  bool hides_all(const IdSet& seen, std::span<const Box> targets) {
    for (const ObjectId id : seen) accept(id);
    return std::ranges::all_of(targets, [&](const Box& target) { return is_hidden(target); });
  }

 private:
  /// A node of the tree or, without one, a single object.
  struct Candidate {
    double distance;
    const Box* bounds;
    const KdTree::Node* node;
    ObjectId object;

    bool operator>(const Candidate& other) const { return distance > other.distance; }
  };

  void enqueue(const Box& bounds, const KdTree::Node* node, ObjectId object = {}) {
    queue_.push({plan(cell_).distance_to(plan(bounds)), &bounds, node, object});
  }

  void accept(ObjectId id) {
    checkpoint_();
    for (const Occluder& occluder : scene_[id].occluders) occluders_.add(occluder);
    for (const PartyWall& wall : scene_.party_walls(id)) {
      if (visible_.contains(wall.other_object)) continue;  // It is welded already.
      const auto [from, to] = weld(wall);
      occluders_.add(welds_.emplace_back(Occluder{.footprint = {{from, to}}, .top = from.z}));
    }
    visible_.insert(id);
  }

  /// A target that lies diagonally from the cell has two shafts, and either may prove it hidden.
  bool is_hidden(const Box& target) {
    checkpoint_();
    const Vec3 gap = glm::max(target.min - cell_.max, cell_.min - target.max);
    const int longer = gap.x >= gap.y ? 0 : 1;
    return std::ranges::any_of(std::array{longer, 1 - longer}, [&](int axis) {
      const std::optional<Shaft> shaft = Shaft::between(cell_, target, axis);
      return shaft && is_blocked(*shaft);
    });
  }

  bool is_blocked(const Shaft& shaft) {
    const std::span<const Occluder* const> inside = occluders_.reaching_into(shaft);
    auto uncut = inside.begin();
    section_.clear();
    if (bitmaps_.empty()) {
      for (const Occluder* occluder : inside) section_.add(shaft, *occluder);
      return blocks_every_ray(section_);
    }
    for (RayBitmap& bitmap : bitmaps_) {
      bitmap.clear();
      // Occluders are cut only as they are needed: the nearest few often block everything.
      for (std::size_t piece = 0;; ++piece) {
        while (piece == section_.size() && uncut != inside.end()) section_.add(shaft, **uncut++);
        if (piece == section_.size()) break;
        bitmap.cover(section_[piece]);
        if (bitmap.full()) return true;
      }
    }
    return false;
  }

  const Scene& scene_;
  const Viewcell& cell_;
  const Checkpoint& checkpoint_;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue_;
  IdBitmap visible_;
  OccluderList occluders_;
  std::deque<Occluder> welds_;
  CrossSection section_;
  std::vector<RayBitmap> bitmaps_;  // From coarse to fine.
};

}  // namespace

IdSet koltun_pvs(const Scene& scene, const Viewcell& cell, int resolution,
                 const Checkpoint& checkpoint) {
  return KoltunQuery(scene, cell, resolution, checkpoint).run();
}

IdSet planar_pvs(const Scene& scene, const Viewcell& cell, const Checkpoint& checkpoint) {
  return KoltunQuery(scene, cell, std::nullopt, checkpoint).run();
}

bool hides_all(const Scene& scene, const Viewcell& cell, const IdSet& seen,
               std::span<const Box> targets, const Checkpoint& checkpoint) {
  constexpr int kResolution = 128;
  return targets.empty() ||
         KoltunQuery(scene, cell, kResolution, checkpoint).hides_all(seen, targets);
}

}  // namespace sightline
