#include "client/core/holdings.h"

#include <algorithm>
#include <functional>
#include <tuple>
#include <utility>

#include "common/error.h"

namespace sightline {

void Holdings::apply(const Update& update) {
  if (update.starts_afresh()) *this = {};
  if (const auto* welcome = update.as<Welcome>()) {
    is_focus_outdated_ |= resume_ && resume_->revision.number != welcome->revision.number;
    resume_ = {welcome->revision, welcome->lod_scheme, texture_room_bytes(), welcome->dictionary};
    awaits_detail_ = false;
    forget_instant_sets();
  }
  if (const auto* change = update.as<SceneChanged>()) {
    if (resume_) resume_->revision = change->revision;
    is_focus_outdated_ = true;
    forget_instant_sets();
  }
  if (const auto* set = update.as<CellSet>()) add(*set);
  if (const auto* set = update.as<InstantSet>()) add(*set);
  if (const auto* released = update.as<Release>()) release(*released);
  if (const auto* deliveries = update.as<Deliveries>()) {
    for (const Delivery& delivery : *deliveries)
      delivery.piece.lod > 0 ? add_refinement(delivery) : add(delivery.id);
    awaits_detail_ = true;
  }
  if (const auto* levels = update.as<TextureLevels>()) {
    for (const TextureLevel& level : *levels) {
      details_.insert(level.id);
      refinements_.replace({level.id, texture_cost(level.size), bit_of(level.lod)});
    }
  }
  if (const auto* status = update.as<DetailStatus>()) {
    awaits_detail_ = status->pending > 0;
  }
}

void Holdings::forget_instant_sets() {
  sets_.erase(sets_.begin(),
              sets_.begin() + static_cast<std::ptrdiff_t>(std::exchange(instant_count_, 0)));
}

std::optional<Resume> Holdings::report() const {
  std::optional<Resume> resume = resume_;
  for (const VisibleSet& cell : cells()) {
    if (resume && !cell.is_focus) resume->handles.push_back(cell.handle);
  }
  return resume;
}

std::vector<Inventory> Holdings::inventory() const {
  IdSet ids = objects_.sorted();
  std::ranges::copy_if(details_.sorted(), std::back_inserter(ids), is_texture);
  std::vector<Inventory> parts(ids.size() / Inventory::kMostNodes + 1);
  for (std::size_t i = 0; i < ids.size(); ++i) {
    Inventory& part = parts[i / Inventory::kMostNodes];
    if (!is_texture(ids[i])) part.bases.push_back(ids[i]);
    if (details_.contains(ids[i])) part.details.push_back(refinements_.of(ids[i]));
  }
  parts.back().is_last = true;
  return parts;
}

void Holdings::add(const CellSet& set) {
  constexpr std::size_t kMaxSets = 1024;
  if (sets_.size() >= kMaxSets)
    throw Error("the server sent over {} sets and released none", kMaxSets);
  VisibleSet cell{set.handle, set.cell, set.difference};
  if (set.base_handle != 0) {
    // A focus from an earlier connection may have the same handle.
    const auto base = std::find_if(sets_.rbegin(), sets_.rend(), [&](const VisibleSet& other) {
      return other.handle == set.base_handle;
    });
    if (base == sets_.rend())
      throw Error("the server built on set {}, which it had not sent", set.base_handle);
    cell.ids = symmetric_difference(set.difference, base->ids);
  }
  constexpr std::size_t kMaxIds = 1 << 27;
  std::size_t ids = cell.ids.size();
  for (const VisibleSet& other : sets_) ids += other.ids.size();
  if (ids > kMaxIds) throw Error("the server sent sets with over {} ids in all", kMaxIds);
  cell.missing = count_missing(cell.ids);
  cell.timing = set.timing;
  cell.is_preview = set.is_preview;
  cell.is_focus = set.is_focus;
  if (set.is_focus) std::erase_if(sets_, std::mem_fn(&VisibleSet::is_focus));
  if (set.is_focus && cell.ids.empty()) return;  // It only ends the last.
  is_focus_outdated_ = is_focus_outdated_ && !set.is_focus;
  // It may lack what an edit has added to this cell. Its ids stay, for the next to build on.
  for (VisibleSet& old : sets_) {
    if (is_focus_outdated_ && old.is_focus && old.region.overlaps(cell.region))
      old.is_outdated = true;
  }
  sets_.push_back(std::move(cell));
}

void Holdings::add(const InstantSet& set) {
  if (set.is_declined) {
    // The cell's set takes over, as these may be from before a change of tolerance.
    for (VisibleSet& old : std::span(sets_).first(instant_count_)) {
      const auto covers = [&](const VisibleSet& cell) {
        return cell.is_complete() && cell.holds_at(old.neighbourhood->centre);
      };
      if (std::ranges::any_of(cells(), covers)) old.region = {};
    }
    return;
  }
  auto [ids, walls] = set.changes.applied_to(
      instant_count_ == 0 ? NodesAndWalls()
                          : NodesAndWalls{sets_.front().ids, sets_.front().walls});
  const std::size_t missing = count_missing(ids);
  Box region = set.region.bounds().grown(1e-6);
  if (set.within)
    region = {glm::max(region.min, set.within->min), glm::min(region.max, set.within->max)};
  constexpr std::size_t kMaxWalls = 1 << 24;
  if (walls.size() > kMaxWalls) throw Error("the server named over {} walls", kMaxWalls);
  sets_.insert(sets_.begin(), {0, region, std::move(ids), missing, set.timing, set.region, false,
                               std::move(walls)});
  // The one before serves until the newest is complete.
  constexpr std::size_t kKept = 2;
  if (instant_count_ == kKept) sets_.erase(sets_.begin() + kKept);
  instant_count_ = std::min(instant_count_ + 1, kKept);
}

std::size_t Holdings::count_missing(const IdSet& ids) const {
  return std::ranges::count_if(ids, [&](ObjectId id) { return !objects_.contains(id); });
}

void Holdings::add(ObjectId id) {
  if (!objects_.insert(id)) throw Error("the server sent object {} twice", index_of(id));
  for (VisibleSet& set : sets_) {
    if (!set.is_complete() && std::ranges::binary_search(set.ids, id)) --set.missing;
  }
}

void Holdings::add_refinement(const Delivery& delivery) {
  const LodMask held = refinements_.of(delivery.id).lods | bit_of(0);
  const LodMask lod = bit_of(delivery.piece.lod);
  if (!objects_.contains(delivery.id) || (held & lod) != 0 ||
      (held & bit_of(delivery.piece.parent)) == 0)
    throw Error("the server sent the detail of object {} out of turn", index_of(delivery.id));
  details_.insert(delivery.id);
  refinements_.add({delivery.id, delivery.cost, lod});
}

void Holdings::release(const Release& release) {
  std::erase_if(sets_, [&](const VisibleSet& cell) {
    return !cell.neighbourhood && !cell.is_focus &&
           std::ranges::count(release.handles, cell.handle) > 0;
  });
  if (resume_ && release.texture_room_bytes)
    resume_->texture_room_bytes = *release.texture_room_bytes;
  refinements_.erase(release.details);
  refinements_.erase(release.objects);
  for (const ObjectId id : release.details) details_.erase(id);
  for (const ObjectId id : release.objects) {
    details_.erase(id);
    if (!objects_.erase(id))
      throw Error("the server released object {}, which it had not sent", index_of(id));
    for (VisibleSet& set : sets_) {
      if (std::ranges::binary_search(set.ids, id)) ++set.missing;
    }
  }
}

const VisibleSet* Holdings::best_set_at(const Vec3& eye) const {
  const auto rank = [](const VisibleSet& set) {
    return std::tuple(set.missing, !set.is_focus, set.is_preview, set.ids.size());
  };
  const VisibleSet* best = nullptr;
  // The older instant set may be smaller for being coarser.
  const bool is_replaced = instant_count_ > 1 && sets_[0].is_complete() && sets_[0].holds_at(eye);
  for (const VisibleSet& set : sets_) {
    if (is_replaced && &set == &sets_[1]) continue;
    if (set.holds_at(eye) && (best == nullptr || rank(set) < rank(*best))) best = &set;
  }
  return best;
}

IdSet Holdings::all_to_draw(const Vec3& eye) const {
  IdSet ids = objects_.sorted();
  ids.erase(std::ranges::lower_bound(ids, group_id(0)), ids.end());
  const auto nearest = std::ranges::min_element(sets_, {}, [&](const VisibleSet& set) {
    return std::tuple(!set.is_complete(), set.region.distance_to(eye), set.is_preview);
  });
  if (nearest == sets_.end()) return ids;
  std::ranges::copy_if(nearest->ids, std::back_inserter(ids),
                       [&](ObjectId id) { return is_group(id) && objects_.contains(id); });
  return ids;
}

const VisibleSet* Holdings::cell_at(const Vec3& eye) const {
  const VisibleSet* newest = nullptr;
  for (const VisibleSet& cell : cells()) {
    if (!cell.is_focus && cell.holds_at(eye) && (newest == nullptr || !cell.is_preview))
      newest = &cell;
  }
  return newest;
}

const VisibleSet* Holdings::complete_set_at(const Vec3& eye) const {
  const VisibleSet* best = best_set_at(eye);
  return best != nullptr && best->is_complete() ? best : nullptr;
}

}  // namespace sightline
