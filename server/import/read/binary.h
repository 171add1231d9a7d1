// Little-endian numbers in the bytes of a file that cannot be trusted.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "common/error.h"

namespace sightline {

/// With every instance counted.
constexpr std::size_t kMaxMeshTriangles = 30'000'000;
constexpr std::size_t kMaxMeshFileMb = 1000;

[[noreturn]] inline void fail_as_damaged(std::string_view cause) {
  throw Error("is damaged or cut short ({}); export it again", cause.substr(0, 200));
}

inline void require_few_triangles(std::size_t count) {
  if (count > kMaxMeshTriangles)
    throw Error("has over {} triangles, which is the limit; split or simplify it",
                kMaxMeshTriangles);
}

inline std::string_view slice(std::string_view bytes, std::size_t offset, std::size_t size) {
  if (offset > bytes.size() || size > bytes.size() - offset)
    fail_as_damaged("it holds less than its header says");
  return bytes.substr(offset, size);
}

template <typename Number>
Number number_at(std::string_view bytes, std::size_t offset) {
  Number number{};
  std::memcpy(&number, slice(bytes, offset, sizeof number).data(), sizeof number);
  return number;
}

/// How one number is stored.
struct ScalarType {
  enum class Kind { kSigned, kUnsigned, kFloat };

  Kind kind = Kind::kFloat;
  std::size_t bytes = 4;

  double read(std::string_view from, std::size_t offset) const {
    if (kind == Kind::kFloat)
      return bytes == 4 ? number_at<float>(from, offset) : number_at<double>(from, offset);
    std::uint64_t bits = 0;
    std::memcpy(&bits, slice(from, offset, bytes).data(), bytes);
    const std::size_t spare = 64 - 8 * bytes;
    return kind == Kind::kSigned
               ? static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare)
               : static_cast<double>(bits);
  }

  /// What a normalised integer is divided by.
  double largest() const {
    return kind == Kind::kFloat
               ? 1
               : std::exp2(static_cast<double>(8 * bytes - (kind == Kind::kSigned ? 1 : 0))) - 1;
  }
};

/// By its name in PLY, in a 3D Tiles table or in glTF's metadata, such as "uchar", "UNSIGNED_BYTE"
/// or "UINT8".
ScalarType scalar_type_named(std::string_view name);

}  // namespace sightline
