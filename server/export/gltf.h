// What every binary glTF 2.0 file that is written has in common.
#pragma once

#include <bit>

#include "common/geometry/skin.h"
#include "common/report/json.h"
#include "common/texture/texture.h"

namespace sightline::gltf {

static_assert(std::endian::native == std::endian::little, "glTF is little-endian");

// OpenGL's numbers, which glTF borrows.
constexpr int kByte = 5120;
constexpr int kUnsignedByte = 5121;
constexpr int kUnsignedShort = 5123;
constexpr int kUnsignedInt = 5125;
constexpr int kFloat = 5126;
constexpr int kArrayBuffer = 34962;
constexpr int kElementArrayBuffer = 34963;

enum class Sides : std::uint8_t { kSolid, kSheet, kClear };

Sides sides_of(Paint paint);

/// Linear, with an opacity. With a texture, it multiplies that.
glm::vec4 colour_of(Paint paint, const SkinVertex& skin);

/// An empty document. `credit` may be empty.
Json document(const std::string& credit);
Json material(Sides sides);
Json sampler(TextureStyle style);
Json accessor(int component, const char* type, bool is_normalized = false);

/// All of a file that comes before its binary chunk's `binary_bytes`, which then begin at a
/// multiple of 8.
std::string head(const Json& json, std::uint64_t binary_bytes);

/// Returns its index.
inline std::size_t append(Json& list, Json item) {
  list.push_back(std::move(item));
  return list.size() - 1;
}

template <typename Item>
std::string_view bytes_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

}  // namespace sightline::gltf
