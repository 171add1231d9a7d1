#pragma once

#include <memory>

#include "client/core/messages.h"
#include "client/graphics/atlas_layout.h"
#include "client/viewer/gl.h"

namespace sightline {

/// The held textures, in graphics memory. All are in one array of pages, and a table says where, so
/// they add no draw call. The array has the size that the server has set aside for it.
class TextureAtlas {
 public:
  /// A texture that there is no room for is held at a coarser level.
  void apply(const Update& update);

  std::uint64_t memory_bytes() const { return layout_.bytes(); }

  /// Sets the uniforms of texture.glsl. The program must be in use.
  void bind(const gl::Program& program) const;

 private:
  void add(const TextureLevel& level);
  void remove(ObjectId id);
  void resize(std::uint64_t room_bytes);
  bool compact(const glm::ivec2& wanted);
  void carry_out(std::span<const AtlasLayout::Move> moves, const gl::Texture& from);
  void write_entry(ObjectId id, const glm::uvec2& entry);

  AtlasLayout layout_;
  std::unique_ptr<gl::Texture> pages_ = std::make_unique<gl::Texture>();
  gl::Texture table_;
  /// As the table has them, in whole rows.
  std::vector<glm::uvec2> entries_;
};

}  // namespace sightline
