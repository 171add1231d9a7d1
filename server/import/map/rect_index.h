#pragma once

#include <optional>

#include "server/model/scene.h"

namespace sightline {

/// Finds the items of a list by place.
class RectIndex {
 public:
  template <typename Items, typename BoundsOf>
  RectIndex(const Items& items, const BoundsOf& bounds_of_item) {
    std::vector<Object> objects;
    for (const auto& item : items) {
      const Rect rect = std::invoke(bounds_of_item, item);
      objects.push_back({ObjectKind::kGround, {{rect.min, 0}, {rect.max, 0}}});
    }
    if (!objects.empty()) scene_.emplace(std::move(objects));
  }

  /// The numbers, in order, of those within `margin` of `area`.
  std::vector<std::uint32_t> near(const Rect& area, double margin = 0) const {
    std::vector<std::uint32_t> numbers;
    if (!scene_) return numbers;
    for (const ObjectId id : scene_->near(area, margin)) numbers.push_back(index_of(id));
    std::ranges::sort(numbers);
    return numbers;
  }

 private:
  std::optional<Scene> scene_;
};

}  // namespace sightline
