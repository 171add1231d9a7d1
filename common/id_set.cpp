#include "common/id_set.h"

#include <algorithm>
#include <bit>
#include <iterator>

namespace sightline {
namespace {

constexpr std::uint32_t kWordBits = 64;

std::uint32_t word_of(ObjectId id) {
  return index_of(id) / kWordBits;
}

std::uint64_t bit_of(ObjectId id) {
  return std::uint64_t{1} << (index_of(id) % kWordBits);
}

}  // namespace

IdSet symmetric_difference(const IdSet& a, const IdSet& b) {
  IdSet result;
  std::ranges::set_symmetric_difference(a, b, std::back_inserter(result));
  return result;
}

bool IdBitmap::contains(ObjectId id) const {
  const auto word = words_.find(word_of(id));
  return word != words_.end() && (word->second & bit_of(id)) != 0;
}

bool IdBitmap::insert(ObjectId id) {
  std::uint64_t& word = words_[word_of(id)];
  if ((word & bit_of(id)) != 0) return false;
  word |= bit_of(id);
  ++size_;
  return true;
}

bool IdBitmap::erase(ObjectId id) {
  if (!contains(id)) return false;
  if ((words_[word_of(id)] &= ~bit_of(id)) == 0) words_.erase(word_of(id));
  --size_;
  return true;
}

IdSet IdBitmap::sorted() const {
  IdSet ids;
  ids.reserve(size_);
  for (auto [word, bits] : words_) {
    for (; bits != 0; bits &= bits - 1) {
      ids.push_back(ObjectId{word * kWordBits + std::countr_zero(bits)});
    }
  }
  std::ranges::sort(ids);
  return ids;
}

}  // namespace sightline
