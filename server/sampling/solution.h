#pragma once

#include <vector>

#include "common/id_set.h"
#include "server/sampling/view_space.h"

namespace sightline {

/// What has been seen so far from each cell of a view space: a bit for each cell and object.
class Solution {
 public:
  static constexpr std::size_t kMaxBytes = 4'000'000'000;

  /// Throws Error if the bits would take more than kMaxBytes.
  Solution(ViewSpace space, std::size_t object_count);

  const ViewSpace& space() const { return space_; }

  bool contains(std::uint32_t cell, ObjectId id) const {
    return (bits_[word_of(cell, id)] >> (cell % 64) & 1) != 0;
  }
  /// Whether it is new.
  bool insert(std::uint32_t cell, ObjectId id);

  IdSet pvs(std::uint32_t cell) const;
  double mean_size() const;

  /// How many samples have passed through each cell.
  std::vector<std::uint64_t> sample_counts;

  /// After an edit (Bittner et al. 2009, section 6). The first forgets an object that has gone or
  /// moved. The second forgets, in each cell, what a new obstacle may now hide; sampling then finds
  /// again whatever still shows.
  void forget(ObjectId id);
  void forget_behind(const Box& obstacle, std::span<const Box> object_bounds);
  void make_room_for(std::size_t object_count) {
    bits_.resize(std::max(bits_.size(), words_each_ * object_count));
  }

 private:
  // By object, so that the cells along a sample are close together.
  std::size_t word_of(std::uint32_t cell, ObjectId id) const {
    return index_of(id) * words_each_ + cell / 64;
  }
  void erase(std::uint32_t cell, ObjectId id);

  ViewSpace space_;
  std::size_t words_each_;
  std::vector<std::uint64_t> bits_;
  std::size_t entries_ = 0;
};

}  // namespace sightline
