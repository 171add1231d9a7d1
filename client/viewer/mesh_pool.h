#pragma once

#include <list>
#include <optional>
#include <unordered_map>

#include "client/core/messages.h"
#include "client/viewer/camera.h"
#include "client/viewer/gl.h"
#include "client/viewer/range_allocator.h"

namespace sightline {

struct DrawCount {
  std::size_t objects = 0;
  std::size_t triangles = 0;
};

/// When to draw an object's full form, if that is held, in place of its coarse one.
struct DetailPolicy {
  double tolerance_radians = 0;
  /// Those with the largest errors come first, while the frame is within this. Coarse forms are
  /// always drawn.
  std::size_t triangle_budget = std::numeric_limits<std::size_t>::max();
};

/// The held meshes, in graphics memory. They share a few large buffers, so that a frame is one draw
/// call for each buffer.
class MeshPool {
 public:
  void apply(const Update& update);

  /// As the server counts it against the budget.
  std::uint64_t memory_bytes() const { return memory_bytes_; }

  /// Changes whenever the meshes do.
  std::uint64_t revision() const { return revision_; }

  /// Draws those of `ids` that are held and in the frustum, nearest first. Meshes that have two
  /// sides take the second program. The vertex stage of both is city.vert.
  DrawCount draw(const IdSet& ids, const Projection& projection, const DetailPolicy& policy,
                 const gl::Program& solids, const gl::Program& sheets) const;

 private:
  /// Each mesh has one range of the buffer: its vertices, then its indices.
  struct Page {
    explicit Page(std::size_t bytes);

    gl::Buffer buffer;
    gl::VertexArray layout;
    RangeAllocator ranges;
  };

  struct Slot {
    std::list<Page>::iterator page;
    std::size_t offset = 0;
    std::size_t vertices = 0;
    std::size_t triangles = 0;
    Box bounds;
    bool has_sheets = false;

    std::size_t bytes() const;
  };

  struct Held {
    Slot first;
    double error_m = 0;
    std::optional<Slot> detail;
  };

  Slot store(const Mesh& mesh);
  void discard(const Slot& slot);
  void find_room(Slot& slot);
  std::vector<const Slot*> choose(const IdSet& ids, const Projection& projection,
                                  const DetailPolicy& policy) const;

  std::list<Page> pages_;
  std::unordered_map<ObjectId, Held> held_;
  std::uint64_t memory_bytes_ = 0;
  std::uint64_t revision_ = 0;
};

}  // namespace sightline
