// Protobuf-style variable-length integers, for the codecs that pack their own bytes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/error.h"
#include "common/geometry/mesh.h"

namespace sightline {

constexpr auto kMaxGridCoordinate = static_cast<std::int64_t>(kMaxCoordinateM * kGridPerMetre);

inline void put_varint(std::string& out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<char>(value | 0x80));
  out.push_back(static_cast<char>(value));
}

/// Writes a grid coordinate as its zigzag difference from `previous`, which it then replaces.
/// Throws Error for one that ByteReader would refuse.
inline void put_coordinate(std::string& out, std::int64_t value, std::int64_t& previous) {
  if (value < -kMaxGridCoordinate || value > kMaxGridCoordinate) {
    throw Error("a coordinate of {:.3f} m is over {:g} m from zero", to_metres(value),
                kMaxCoordinateM);
  }
  const std::int64_t delta = value - previous;
  put_varint(out, static_cast<std::uint64_t>(delta) << 1 ^ static_cast<std::uint64_t>(delta >> 63));
  previous = value;
}

inline void put_paint(std::string& out, Paint paint) {
  out.append({static_cast<char>(paint.red), static_cast<char>(paint.green),
              static_cast<char>(paint.blue), static_cast<char>(paint.material)});
}

/// Reads untrusted bytes. Every failure throws an Error that says "`subject` is malformed".
class ByteReader {
 public:
  ByteReader(std::string_view bytes, const char* subject) : bytes_(bytes), subject_(subject) {}

  std::string_view rest() const { return bytes_; }

  void require(bool condition) const {
    if (!condition) throw Error("{} is malformed", subject_);
  }

  std::uint8_t byte() {
    require(!bytes_.empty());
    const auto value = static_cast<std::uint8_t>(bytes_.front());
    bytes_.remove_prefix(1);
    return value;
  }

  std::string_view bytes(std::size_t count) {
    require(count <= bytes_.size());
    return std::exchange(bytes_, bytes_.substr(count)).substr(0, count);
  }

  Paint paint() { return {byte(), byte(), byte(), Material{byte()}}; }

  /// At most 56 bits, so that sums of a few values cannot overflow.
  std::uint64_t varint() {
    std::uint64_t value = 0;
    for (int shift = 0;; shift += 7) {
      require(shift < 56);
      const std::uint64_t next = byte();
      value |= (next & 0x7f) << shift;
      if (next < 0x80) return value;
    }
  }

  /// The number of items that follow, each at least a byte long: safe to allocate for.
  std::size_t count() {
    const std::uint64_t value = varint();
    require(value <= bytes_.size());
    return value;
  }

  std::int64_t coordinate(std::int64_t& previous) {
    const std::uint64_t zigzag = varint();
    previous += static_cast<std::int64_t>(zigzag >> 1) ^ -static_cast<std::int64_t>(zigzag & 1);
    require(std::abs(previous) <= kMaxGridCoordinate);
    return previous;
  }

 private:
  std::string_view bytes_;
  const char* subject_;
};

}  // namespace sightline
