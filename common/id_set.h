#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace sightline {

/// An object's dense number. Ids follow a Hilbert curve, so neighbours have close ids.
enum class ObjectId : std::uint32_t {};

constexpr std::uint32_t index_of(ObjectId id) {
  return static_cast<std::uint32_t>(id);
}

/// A group stands in for many objects, and is named in the same way, from here up. Both are nodes.
constexpr std::uint32_t kFirstGroupId = 1 << 25;
constexpr std::uint32_t kMaxObjectCount = 15 << 21;

/// So is a texture, from here up. No set names one, and its base is the plain colour that its
/// surfaces have without it.
constexpr std::uint32_t kFirstTextureId = 2 * kFirstGroupId;
constexpr std::uint32_t kMaxTextureCount = kFirstGroupId;

constexpr bool is_texture(ObjectId id) {
  return index_of(id) >= kFirstTextureId;
}
constexpr ObjectId texture_id(std::size_t index) {
  return static_cast<ObjectId>(kFirstTextureId + index);
}
constexpr std::size_t texture_index(ObjectId id) {
  return index_of(id) - kFirstTextureId;
}

constexpr bool is_group(ObjectId id) {
  return index_of(id) >= kFirstGroupId && !is_texture(id);
}
constexpr ObjectId group_id(std::size_t index) {
  return static_cast<ObjectId>(kFirstGroupId + index);
}
constexpr std::size_t group_index(ObjectId id) {
  return index_of(id) - kFirstGroupId;
}

/// Ids in ascending order, each once.
using IdSet = std::vector<ObjectId>;

/// The ids in exactly one of the two. Applied to its own result and `b`, it gives `a` back.
IdSet symmetric_difference(const IdSet& a, const IdSet& b);

/// A set that changes one id at a time. Its size follows its members, not the city.
class IdBitmap {
 public:
  bool contains(ObjectId id) const;
  /// Both return whether the set changed.
  bool insert(ObjectId id);
  bool erase(ObjectId id);

  std::size_t size() const { return size_; }
  IdSet sorted() const;

 private:
  /// A cache line, as a server has one of these sets for each client.
  using Page = std::array<std::uint64_t, 8>;

  std::unordered_map<std::uint32_t, Page> pages_;
  std::size_t size_ = 0;
};

}  // namespace sightline
