#pragma once

#include <list>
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
  DrawCount draw(const IdSet& ids, const Projection& projection, const gl::Program& solids,
                 const gl::Program& sheets) const;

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

  void add(ObjectId id, const Mesh& mesh);
  void remove(ObjectId id);
  void find_room(Slot& slot);

  std::list<Page> pages_;
  std::unordered_map<ObjectId, Slot> slots_;
  std::uint64_t memory_bytes_ = 0;
  std::uint64_t revision_ = 0;
};

}  // namespace sightline
