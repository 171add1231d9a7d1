#include "common/id_set.h"

#include <algorithm>
#include <bit>
#include <iterator>

namespace sightline {
namespace {

constexpr std::uint32_t kWordBits = 64;

constexpr std::uint32_t kPageWords = 8;

std::uint32_t page_of(ObjectId id) {
  return index_of(id) / kWordBits / kPageWords;
}

std::uint32_t word_of(ObjectId id) {
  return index_of(id) / kWordBits % kPageWords;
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
  const auto page = pages_.find(page_of(id));
  return page != pages_.end() && (page->second[word_of(id)] & bit_of(id)) != 0;
}

bool IdBitmap::insert(ObjectId id) {
  std::uint64_t& word = pages_[page_of(id)][word_of(id)];
  if ((word & bit_of(id)) != 0) return false;
  word |= bit_of(id);
  ++size_;
  return true;
}

bool IdBitmap::erase(ObjectId id) {
  if (!contains(id)) return false;
  Page& page = pages_[page_of(id)];
  page[word_of(id)] &= ~bit_of(id);
  if (page == Page{}) pages_.erase(page_of(id));
  --size_;
  return true;
}

IdSet IdBitmap::sorted() const {
  IdSet ids;
  ids.reserve(size_);
  for (const auto& [number, page] : pages_) {
    for (std::uint32_t word = 0; word < kPageWords; ++word) {
      for (std::uint64_t bits = page[word]; bits != 0; bits &= bits - 1)
        ids.push_back(ObjectId{(number * kPageWords + word) * kWordBits + std::countr_zero(bits)});
    }
  }
  std::ranges::sort(ids);
  return ids;
}

}  // namespace sightline
