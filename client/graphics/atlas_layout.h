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

  struct Compaction {
    /// It must be copied aside first, and the moves are from that copy.
    Place band;
    std::vector<Move> moves;
  };

  /// Closes the gaps of the next band of rows, if that may make room for `size`. Call it until that
  /// fits, or there are no moves. It goes round the array once for as much as has been freed.
  Compaction compact(const glm::ivec2& size);

 private:
  Compaction compact_band(Place band);
  std::vector<Move> take_out(const std::optional<Place>& band);
  void put_back(std::vector<Move>& moves);

  glm::ivec3 size_{0};
  std::vector<ShelfPacker> pages_;
  /// Since the last round began.
  std::int64_t texels_freed_ = 0;
  /// Counted through all pages.
  int next_row_ = 0;
  int rows_to_go_ = 0;
  std::unordered_map<ObjectId, Place> places_;
};

}  // namespace sightline
