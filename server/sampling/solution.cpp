#include "server/sampling/solution.h"

#include "common/error.h"
#include "common/statistics.h"

namespace sightline {
namespace {

/// Whether some segment from `a` to `b` meets `obstacle`. At each share of the way, those segments
/// fill the box that is that mixture of the two.
bool stands_between(const Box& obstacle, const Box& a, const Box& b) {
  Interval shares;
  for (int axis = 0; axis < 3; ++axis) {
    shares =
        shares.where_positive(a.max[axis] - obstacle.min[axis], b.max[axis] - obstacle.min[axis])
            .where_positive(obstacle.max[axis] - a.min[axis], obstacle.max[axis] - b.min[axis]);
  }
  return shares.from <= shares.to;
}

}  // namespace

Solution::Solution(ViewSpace space, std::size_t object_count)
    : sample_counts(space.cells().size()),
      space_(std::move(space)),
      words_each_((space_.cells().size() + 63) / 64) {
  if (words_each_ * object_count * sizeof(std::uint64_t) > kMaxBytes) {
    throw Error(
        "sampling {} objects from {} cells would take over {} GB; use larger cells, or a district "
        "of the scene",
        object_count, space_.cells().size(), kMaxBytes / 1'000'000'000);
  }
  bits_.resize(words_each_ * object_count);
}

bool Solution::insert(std::uint32_t cell, ObjectId id) {
  if (contains(cell, id)) return false;
  bits_[word_of(cell, id)] |= std::uint64_t{1} << (cell % 64);
  ++entries_;
  return true;
}

void Solution::erase(std::uint32_t cell, ObjectId id) {
  entries_ -= contains(cell, id) ? 1 : 0;
  bits_[word_of(cell, id)] &= ~(std::uint64_t{1} << (cell % 64));
}

IdSet Solution::pvs(std::uint32_t cell) const {
  IdSet ids;
  for (std::uint32_t i = 0; i < bits_.size() / words_each_; ++i) {
    if (contains(cell, ObjectId{i})) ids.push_back(ObjectId{i});
  }
  return ids;
}

double Solution::mean_size() const {
  return ratio(entries_, space_.cells().size());
}

void Solution::forget(ObjectId id) {
  for (std::uint32_t cell = 0; cell < space_.cells().size(); ++cell) erase(cell, id);
}

void Solution::forget_behind(const Box& obstacle, std::span<const Box> object_bounds) {
  for (std::uint32_t i = 0; i < object_bounds.size(); ++i) {
    for (std::uint32_t cell = 0; cell < space_.cells().size(); ++cell) {
      if (contains(cell, ObjectId{i}) &&
          stands_between(obstacle, space_.cells()[cell], object_bounds[i]))
        erase(cell, ObjectId{i});
    }
  }
}

}  // namespace sightline
