#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

namespace sightline {

/// A list whose copies share their items, a page at a time. To change an item copies only its page,
/// and leaves the other lists as they were, so that other threads may go on reading those.
template <typename T>
class PagedVector {
 public:
  static constexpr std::size_t kPageSize = 64;

  /// The items stay where they are for as long as any copy lasts.
  explicit PagedVector(std::vector<T> items = {})
      : first_items_(std::make_shared<std::vector<T>>(std::move(items))),
        size_(first_items_->size()) {
    for (std::size_t i = 0; i < size_; i += kPageSize)
      pages_.emplace_back(first_items_, &(*first_items_)[i]);
  }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const T& operator[](std::size_t i) const { return pages_[i / kPageSize].get()[i % kPageSize]; }

  /// Those that it was made with.
  std::span<const T> first_items() const { return *first_items_; }

  std::vector<T> to_vector() const {
    std::vector<T> items;
    items.reserve(size_);
    for (std::size_t i = 0; i < size_; ++i) items.push_back((*this)[i]);
    return items;
  }

  /// Either may move the other items of that page.
  T& change(std::size_t i) { return own_page(i / kPageSize)[i % kPageSize]; }
  void push_back(T item) {
    if (size_ % kPageSize == 0) pages_.emplace_back();
    change(size_) = std::move(item);
    ++size_;
  }

 private:
  T* own_page(std::size_t index) {
    std::shared_ptr<T>& page = pages_[index];
    if (page.use_count() == 1) return page.get();
    const auto copy = std::make_shared<std::vector<T>>(kPageSize);
    std::copy_n(page.get(), std::min(kPageSize, size_ - index * kPageSize), copy->begin());
    page = {copy, copy->data()};
    return page.get();
  }

  std::shared_ptr<std::vector<T>> first_items_;
  std::vector<std::shared_ptr<T>> pages_;
  std::size_t size_;
};

}  // namespace sightline
