#pragma once

#include "server/export/gltf.h"

namespace sightline {

/// A GLB in memory, whose vertices and indices are stored by EXT_meshopt_compression. Each function
/// that adds something returns its index.
class MeshoptGlb {
 public:
  explicit MeshoptGlb(const std::string& credit);

  /// Declares an extension, unless that has been done.
  void use(const char* extension);
  void require(const char* extension);

  /// A buffer view that is not compressed.
  std::size_t add_bytes(std::string_view bytes);

  enum class Per { kVertex, kInstance };

  /// `accessor` has the types. The size of an Item must be a multiple of 4.
  template <typename Item>
  std::size_t add_attribute(const std::vector<Item>& items, Json accessor, Per per = Per::kVertex) {
    static_assert(sizeof(Item) % 4 == 0);
    return add_attribute(gltf::bytes_of(items), sizeof(Item), std::move(accessor), per);
  }

  std::size_t add_triangles(std::span<const std::uint32_t> indices, std::size_t vertices);

  /// Says that the _FEATURE_ID_0 of a primitive or of a node's instances has `count` different rows
  /// of the first property table.
  void name_features(Json& owner, const char* extension, std::size_t count);

  std::string finish() &&;

  Json json;

 private:
  std::size_t add_attribute(std::string_view bytes, std::size_t stride, Json accessor, Per per);
  std::size_t add_compressed(std::span<const unsigned char> encoded, std::size_t count,
                             std::size_t stride, const char* mode);
  void declare(const char* list, const char* extension);
  /// Returns where they begin.
  std::size_t store(std::string_view bytes);

  std::string binary_;
  /// Of the buffer that a reader decodes into.
  std::size_t decoded_bytes_ = 0;
};

}  // namespace sightline
