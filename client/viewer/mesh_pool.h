#pragma once

#include <list>
#include <memory>
#include <unordered_map>

#include "client/core/messages.h"
#include "client/graphics/facing_order.h"
#include "client/graphics/range_allocator.h"
#include "client/viewer/camera.h"
#include "client/viewer/gl.h"

namespace sightline {

struct DrawCount {
  std::size_t objects = 0;
  std::size_t triangles = 0;
  std::size_t batches = 0;
};

/// By whether a mesh has a skin, and then by whether it has two sides. The vertex stage of each is
/// city.vert.
using Programs = std::array<std::array<const gl::Program*, 2>, 2>;

/// Which of the held pieces to draw: those whose gain is over the tolerance.
struct DetailPolicy {
  double tolerance_radians = 0;
  /// The largest gains come first, while the frame is within this. Bases are always drawn.
  std::size_t triangle_budget = std::numeric_limits<std::size_t>::max();
  /// Those of the set that is drawn, or null.
  const IdSet* walls = nullptr;
};

/// The held meshes, in graphics memory. They share a few large buffers, so that a frame is one draw
/// call for each buffer.
class MeshPool {
 public:
  explicit MeshPool(std::uint64_t budget_bytes = ~std::uint64_t{0});

  void apply(const Update& update);

  /// As the server counts it against the budget.
  std::uint64_t memory_bytes() const { return memory_bytes_; }

  bool has_skins() const { return std::ranges::any_of(pages_, &Page::has_skins); }

  /// Changes whenever the meshes do.
  std::uint64_t revision() const { return revision_; }

  /// Draws those of `ids` that are held and in the frustum, nearest first.
  DrawCount draw(const IdSet& ids, const Projection& projection, const DetailPolicy& policy,
                 const Programs& programs) const;

 private:
  /// Each mesh has one range of the buffer: its vertices, then its indices.
  struct Page {
    Page(std::size_t bytes, bool for_skins);

    bool has_skins;
    gl::Buffer buffer;
    gl::VertexArray layout;
    RangeAllocator ranges;
  };

  struct Slot {
    std::list<Page>::iterator page;
    std::size_t offset = 0;
    std::size_t vertices = 0;
    std::size_t triangles = 0;
    bool has_sheets = false;
    bool has_skin = false;
    /// Null unless its triangles are in that order.
    std::shared_ptr<const FacingOrder> order;

    std::size_t stride() const;
    std::size_t bytes() const;
    std::uint64_t cost() const;
  };

  struct Refinement {
    Piece piece;
    Gain gain;
    Slot slot;
  };

  struct Node {
    Slot base;
    /// Of all its pieces.
    Box bounds;
    /// A parent comes before its children.
    std::vector<Refinement> refinements;
  };

  /// A node in the frustum, and which of its pieces are drawn.
  struct Choice {
    ObjectId id{};
    const Node* node = nullptr;
    double distance = 0;
    LodMask chosen = bit_of(0);
    LodMask replaced = 0;
  };

  void add(const Delivery& delivery);
  void drop_refinements(Node& node);
  Slot store(const Mesh& mesh, const Skin& skin, bool is_far);
  void discard(const Slot& slot);
  void find_room(Slot& slot);
  std::vector<Choice> choose(const IdSet& ids, const Projection& projection) const;
  static void refine(std::vector<Choice>& choices, const Projection& projection,
                     const DetailPolicy& policy);

  static std::array<FacingOrder::Run, 2> runs_of(const Slot& slot, const Projection& projection);

  std::size_t page_bytes_;
  std::list<Page> pages_;
  std::unordered_map<ObjectId, Node> held_;
  std::uint64_t memory_bytes_ = 0;
  std::uint64_t revision_ = 0;
};

}  // namespace sightline
