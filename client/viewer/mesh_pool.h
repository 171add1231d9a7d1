#pragma once

#include <functional>

#include "client/graphics/mesh_layout.h"
#include "client/viewer/gl.h"

namespace sightline {

/// The held meshes, in graphics memory.
class MeshPool {
 public:
  /// Puts a program in use, whose vertex stage is city.vert.
  using UseProgram = std::function<const gl::Program&(bool has_skins, bool has_sheets)>;

  explicit MeshPool(std::uint64_t budget_bytes = ~std::uint64_t{0}) : layout_(budget_bytes) {}

  void apply(const Update& update);
  const MeshLayout& layout() const { return layout_; }
  DrawCount draw(const MeshLayout::DrawList& list, const UseProgram& use) const;

 private:
  struct Page {
    explicit Page(const MeshLayout::Upload& first);

    gl::Buffer buffer;
    gl::VertexArray attributes;
  };

  MeshLayout layout_;
  std::map<std::uint32_t, Page> pages_;
};

}  // namespace sightline
