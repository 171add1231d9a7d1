#pragma once

#include <map>
#include <memory>
#include <unordered_map>

#include "client/core/camera.h"
#include "client/core/messages.h"
#include "client/graphics/packed_mesh.h"
#include "client/graphics/range_allocator.h"

namespace sightline {

struct DrawCount {
  std::size_t objects = 0;
  std::size_t triangles = 0;
  std::size_t batches = 0;
};

/// Which of the held pieces to draw: those whose gain is over the tolerance.
struct DetailPolicy {
  double tolerance_radians = 0;
  /// The largest gains come first, while the frame is within this. Bases are always drawn.
  std::size_t triangle_budget = std::numeric_limits<std::size_t>::max();
  /// Those of the set that is drawn, or null.
  const IdSet* walls = nullptr;
};

/// Where the held meshes are in graphics memory, and which of them a picture has. They share a few
/// large buffers, the pages, so that a frame is few draw calls. It makes no graphics call itself.
class MeshLayout {
 public:
  enum class Content { kVertices, kSkinnedVertices, kIndices };

  /// To be copied into a page, which must first be made if it is new.
  struct Upload {
    std::uint32_t page = 0;
    Content content{};
    std::size_t page_bytes = 0;
    std::size_t offset = 0;
    std::span<const std::byte> bytes;
  };

  /// One draw call.
  struct Batch {
    std::uint32_t vertex_page = 0;
    std::uint32_t index_page = 0;
    bool has_skins = false;
    bool has_sheets = false;
    std::vector<std::int32_t> index_counts;
    std::vector<std::uintptr_t> byte_offsets;
  };

  /// With the uniforms of city.vert.
  struct DrawList {
    glm::ivec3 grid_origin;
    glm::vec3 origin_remainder;
    glm::mat4 projection;
    DrawCount count;
    std::vector<Batch> batches;
  };

  explicit MeshLayout(std::uint64_t budget_bytes);

  /// The uploads point into `mesh`, whose indices then count from the start of its vertices' page.
  std::array<Upload, 2> add(const Delivery& delivery, PackedMesh& mesh);

  /// Forgets what `update` releases. Returns the pages that are then to be deleted.
  std::vector<std::uint32_t> release(const Update& update);

  /// Those of `ids` that are held and in the frustum, nearest first.
  DrawList draw_list(const IdSet& ids, const Projection& projection,
                     const DetailPolicy& policy) const;

  /// As the server counts it against the budget.
  std::uint64_t memory_bytes() const { return memory_bytes_; }
  /// Changes whenever the meshes do.
  std::uint64_t revision() const { return revision_; }

 private:
  struct Page {
    Content content;
    std::size_t bytes;
    RangeAllocator ranges{bytes};
  };

  struct Range {
    std::uint32_t page;
    std::uint32_t offset;
    std::uint32_t bytes;
  };

  struct Slot {
    Piece piece;
    Gain gain;
    Range vertices;
    Range indices;
    bool has_skin;
    bool has_sheets;
    /// Null unless its triangles are in that order.
    std::unique_ptr<const FacingOrder> order;

    std::uint32_t triangles() const { return indices.bytes / 12; }
    std::uint64_t cost() const { return memory_cost(0, triangles()) + vertices.bytes; }
    std::array<FacingOrder::Run, 2> runs(const Projection& projection) const;
  };

  struct Node {
    /// Of all its pieces.
    Box bounds;
    /// The base is the first, and a parent comes before its children.
    std::vector<Slot> slots;
  };

  /// A node in the frustum, and which of its pieces are drawn.
  struct Choice {
    ObjectId id{};
    const Node* node = nullptr;
    double distance = 0;
    LodMask chosen = bit_of(0);
    LodMask replaced = 0;
  };

  Upload allocate(Content content, std::span<const std::byte> bytes);
  std::vector<Choice> choose(const IdSet& ids, const Projection& projection) const;
  static void refine(std::vector<Choice>& choices, const Projection& projection,
                     const DetailPolicy& policy);

  std::size_t page_bytes_;
  std::map<std::uint32_t, Page> pages_;
  std::uint32_t last_page_ = 0;
  std::unordered_map<ObjectId, Node> held_;
  std::uint64_t memory_bytes_ = 0;
  std::uint64_t revision_ = 0;
};

}  // namespace sightline
