#include "client/core/holdings.h"

#include <algorithm>

#include "common/error.h"

namespace sightline {

void Holdings::apply(const Update& update) {
  if (const auto* set = update.as<CellSet>()) add(*set);
  if (const auto* released = update.as<Release>()) release(*released);
  if (const auto* deliveries = update.as<Deliveries>()) {
    for (const Delivery& delivery : *deliveries) add(delivery.id);
  }
}

void Holdings::add(const CellSet& set) {
  constexpr std::size_t kMaxSets = 1024;
  if (cells_.size() == kMaxSets)
    throw Error("the server sent over {} sets and released none", kMaxSets);
  VisibleSet cell{set.handle, set.cell, set.difference};
  if (set.base_handle != 0) {
    const auto base = std::ranges::find(cells_, set.base_handle, &VisibleSet::handle);
    if (base == cells_.end())
      throw Error("the server built on set {}, which it had not sent", set.base_handle);
    cell.ids = symmetric_difference(set.difference, base->ids);
  }
  cell.missing =
      std::ranges::count_if(cell.ids, [&](ObjectId id) { return !objects_.contains(id); });
  cells_.push_back(std::move(cell));
}

void Holdings::add(ObjectId id) {
  if (!objects_.insert(id)) throw Error("the server sent object {} twice", index_of(id));
  for (VisibleSet& cell : cells_) {
    if (!cell.is_complete() && std::ranges::binary_search(cell.ids, id)) --cell.missing;
  }
}

void Holdings::release(const Release& release) {
  std::erase_if(cells_, [&](const VisibleSet& cell) {
    return std::ranges::count(release.handles, cell.handle) > 0;
  });
  for (const ObjectId id : release.objects) {
    if (!objects_.erase(id))
      throw Error("the server released object {}, which it had not sent", index_of(id));
    for (VisibleSet& cell : cells_) {
      if (std::ranges::binary_search(cell.ids, id)) ++cell.missing;
    }
  }
}

const VisibleSet* Holdings::complete_set_at(const Vec3& eye) const {
  const VisibleSet* best = nullptr;
  for (const VisibleSet& cell : cells_) {
    if (!cell.is_complete() || !cell.region.contains(eye)) continue;
    if (best == nullptr || cell.ids.size() < best->ids.size()) best = &cell;
  }
  return best;
}

}  // namespace sightline
