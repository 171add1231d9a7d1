#pragma once

#include <glm/vec3.hpp>

#include <unordered_map>

#include "client/graphics/shelf_packer.h"
#include "common/id_set.h"

namespace sightline {

/// Where each texture lies in an array of pages of a given size in bytes. It says what a renderer
/// must copy, and calls no graphics library.
class AtlasLayout {
 public:
  struct Place {
    /// Across, down, and the page.
    glm::ivec3 corner{0};
    glm::ivec2 size{0};

    /// The first word of its entry in the table that texture.glsl reads.
    std::uint32_t address() const {
      return corner.x | corner.y << 12 | static_cast<std::uint32_t>(corner.z) << 24;
    }
  };

  struct Move {
    ObjectId id{};
    glm::ivec3 from{0};
    /// With no size if there was no room for it any more.
    Place to;
  };

  /// Of the array: a page's width and height, and how many there are.
  static glm::ivec3 size_for(std::uint64_t room_bytes);
  const glm::ivec3& size() const { return size_; }
  std::uint64_t bytes() const { return std::uint64_t{4} * size_.x * size_.y * size_.z; }

  /// Lays all out anew in an array of no more than `room_bytes`. The moves are from the old array,
  /// in order of its pages.
  std::vector<Move> resize(std::uint64_t room_bytes);

  /// Nothing if it does not fit as things lie.
  std::optional<Place> add(ObjectId id, const glm::ivec2& size);
  void remove(ObjectId id);

  /// Closes the gaps of the page that has most, if that may make room for `size`. The moves are
  /// from that page as it was, so it must be copied aside first.
  std::vector<Move> compact(const glm::ivec2& size);

 private:
  struct Page {
    ShelfPacker packer;
    /// Since its gaps were last closed.
    std::int64_t texels_freed = 0;
  };

  std::vector<Move> take_out(std::optional<int> page);
  void put_back(std::vector<Move>& moves, int last_page);
  std::optional<Place> place(ObjectId id, const glm::ivec2& size, int first_page);

  glm::ivec3 size_{0};
  std::vector<Page> pages_;
  std::unordered_map<ObjectId, Place> places_;
};

}  // namespace sightline
