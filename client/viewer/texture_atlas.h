#pragma once

#include <memory>
#include <unordered_map>

#include "client/core/messages.h"
#include "client/viewer/gl.h"
#include "client/viewer/shelf_packer.h"

namespace sightline {

/// The held textures, in graphics memory. All are in one array of pages, and a table says where, so
/// they add no draw call. Each has a rectangle with its mip levels, and each level a border of one
/// texel, so that filtering never reaches another's. texture.glsl reads them.
///
///     +-----------+-----+
///     |           |  1  |
///     |     0     +--+--+
///     |           |2 |
///     +-----------+--+
class TextureAtlas {
 public:
  /// A texture that the graphics card has no room for is left out, with a warning.
  void apply(const Update& update);

  /// As the server counts it against the budget.
  std::uint64_t memory_bytes() const { return memory_bytes_; }

  /// Sets the uniforms of texture.glsl. The program must be in use.
  void bind(const gl::Program& program) const;

 private:
  struct Place {
    int page = 0;
    glm::ivec2 corner{0};
    /// Zero if it has no texels.
    glm::ivec2 size{0};
    std::uint32_t cost = 0;
    /// Its entry in the table.
    glm::uvec2 entry{0};
  };

  void add(const TextureLevel& level);
  void remove(ObjectId id);
  bool find_room(Place& place);
  bool add_pages();
  void write_entry(ObjectId id, const glm::uvec2& entry);

  /// Null until there is a texture.
  std::unique_ptr<gl::Texture> pages_;
  std::vector<ShelfPacker> packers_;
  bool is_card_full_ = false;
  gl::Texture table_;
  int table_rows_ = 0;
  std::unordered_map<ObjectId, Place> held_;
  std::uint64_t memory_bytes_ = 0;
};

}  // namespace sightline
