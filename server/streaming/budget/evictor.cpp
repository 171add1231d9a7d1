#include "server/streaming/budget/evictor.h"

namespace sightline {

Eviction Evictor::take() {
  for (IdSet* ids : {&evicted_.nodes, &evicted_.details, &evicted_.textures})
    std::ranges::sort(*ids);
  return std::exchange(evicted_, {});
}

void Evictor::make_room_for_bases(std::uint64_t bytes, const Vec3& eye, Sets kept) {
  drop_nodes(bytes, eye, kept);
  shrink_texture_room(bytes);
  drop_details(bytes, eye, kInfinity, 0);
}

void Evictor::make_room_for_detail(std::uint64_t bytes, const Vec3& eye, double limit,
                                   std::optional<Sets> kept) {
  const std::uint64_t for_many = bytes + ledger_.share_bytes(policy::kEvictedAtOnce);
  if (kept) drop_nodes(for_many, eye, *kept);
  shrink_texture_room(bytes);
  if (evicted_.empty()) drop_details(for_many, eye, limit, bytes);
}

bool Evictor::make_room_for_reserve(const IdSet& ids, const Vec3& eye, Sets kept) {
  const std::uint64_t cost = ledger_.cost_lacking(ids);
  const std::uint64_t bytes = cost > 0 ? cost + ledger_.share_bytes(policy::kFreeBesideReserve) : 0;
  drop_nodes(bytes, eye, kept);
  return !lacks(bytes);
}

void Evictor::fit_budget(const Vec3& eye) {
  set_texture_room(std::min(ledger_.texture_room_, most_texture_room()));
  drop_nodes(0, eye, {});
}

void Evictor::drop_removed(Sets kept) {
  std::erase_if(ledger_.removed_, [&](ObjectId id) {
    if (is_in_any(kept, id)) return false;
    if (ledger_.holds(id)) drop_node(id);
    return true;
  });
}

void Evictor::drop_node(ObjectId id) {
  ledger_.nodes_.erase(id);
  ledger_.piece_bytes_ -= ledger_.cost_of(id) + ledger_.refinements_.erase({id});
  evicted_.nodes.push_back(id);
}

void Evictor::drop_nodes(std::uint64_t bytes, const Vec3& eye, Sets kept) {
  if (!lacks(bytes)) return;
  std::vector<std::pair<double, ObjectId>> spare;
  for (const ObjectId id : ledger_.nodes()) {
    if (!is_in_any(kept, id)) spare.emplace_back((*ledger_.scene_)[id].bounds.distance_to(eye), id);
  }
  std::ranges::sort(spare);
  for (; lacks(bytes) && !spare.empty(); spare.pop_back()) drop_node(spare.back().second);
}

/// Drops none unless that frees `least_bytes`.
void Evictor::drop_details(std::uint64_t bytes, const Vec3& eye, double limit,
                           std::uint64_t least_bytes) {
  if (!lacks(bytes)) return;
  std::vector<std::pair<double, ObjectId>> spare;
  std::uint64_t to_be_had = ledger_.free_bytes();
  for (const Refinements::Entry& entry : ledger_.refinements_.entries()) {
    const Object& node = (*ledger_.scene_)[entry.node];
    const double error = angular_error(base_error_m(node, ledger_.settings_), node.bounds, eye);
    if (error >= limit) continue;
    spare.emplace_back(-error, entry.node);
    to_be_had += entry.cost;
  }
  if (to_be_had < least_bytes) return;
  std::ranges::sort(spare);
  for (; lacks(bytes) && !spare.empty(); spare.pop_back())
    ledger_.piece_bytes_ -=
        ledger_.refinements_.erase({evicted_.details.emplace_back(spare.back().second)});
}

std::uint64_t Evictor::most_texture_room() const {
  return std::min(ledger_.share_bytes(policy::kTextureShare), policy::kMostTextureRoom);
}

/// With nothing evicted for it.
std::uint64_t Evictor::reachable_texture_room() const {
  const std::uint64_t taken = std::max(ledger_.piece_bytes_, reserved_for_pieces_) +
                              ledger_.share_bytes(policy::kGeometryReserve);
  const std::uint64_t room = std::min(
      ledger_.usable_bytes() - std::min(taken, ledger_.usable_bytes()), most_texture_room());
  const bool is_worth_it =
      room >= policy::kLeastTextureRoom &&
      static_cast<double>(room) >=
          policy::kLeastTextureGrowth * static_cast<double>(ledger_.texture_room_);
  const bool do_both_fit = room + ledger_.used_bytes() <=
                           ledger_.usable_bytes() + ledger_.share_bytes(policy::kShareWhileMoving);
  return is_worth_it && do_both_fit ? room : ledger_.texture_room_;
}

std::uint64_t Evictor::texture_capacity(std::uint64_t wanted, const Vec3& eye, Sets kept) {
  const std::uint64_t most = most_texture_room();
  if (wanted > Ledger::capacity_of(reachable_texture_room()) &&
      policy::kLeastTextureGrowth * static_cast<double>(ledger_.texture_room_) <=
          static_cast<double>(most)) {
    drop_nodes(most - ledger_.texture_room_ + ledger_.share_bytes(policy::kGeometryReserve), eye,
               kept);
    if (2 * ledger_.piece_bytes_ < reserved_for_pieces_) reserved_for_pieces_ = 0;
  }
  return Ledger::capacity_of(reachable_texture_room());
}

std::vector<const TextureNeed*> Evictor::make_room_for_textures(std::uint64_t total,
                                                                double tolerance) {
  const auto excess = [&] {
    return total - std::min(total, Ledger::capacity_of(ledger_.texture_room_));
  };
  if (excess() == 0) return {};
  std::uint64_t step = most_texture_room();
  for (std::uint64_t smaller = 0;
       (smaller = step / policy::kTextureRoomStep) >= policy::kFirstTextureRoom &&
       Ledger::capacity_of(smaller) >= total;)
    step = smaller;
  set_texture_room(std::min(step, reachable_texture_room()));
  std::uint64_t bytes = drop_unneeded_textures(excess());
  if (bytes == 0) return {};

  // What is left to free comes from levels that are finer than they need be, the largest first.
  std::vector<std::pair<std::uint64_t, const TextureNeed*>> surpluses;
  for (const TextureNeed& need : needs_.all()) {
    const std::uint64_t held = ledger_.texture_cost(need.texture());
    if (const std::uint64_t cost = need.cost_of(need.lod_at(tolerance)); held > cost)
      surpluses.emplace_back(held - cost, &need);
  }
  std::ranges::sort(surpluses);
  std::vector<const TextureNeed*> too_fine;
  for (; bytes > 0 && !surpluses.empty(); surpluses.pop_back()) {
    const auto [surplus, need] = surpluses.back();
    bytes -= std::min(bytes, surplus);
    need->lod_at(tolerance) > 0 ? too_fine.push_back(need) : drop_texture(need->texture());
  }
  std::erase_if(ledger_.texture_order_, [&](ObjectId id) { return ledger_.texture_lod(id) == 0; });
  return too_fine;
}

/// The caller takes it out of the order.
void Evictor::drop_texture(ObjectId id) {
  ledger_.texture_bytes_ -= ledger_.textures_.erase({evicted_.textures.emplace_back(id)});
}

/// The oldest first. Returns how many of the `bytes` have still to be freed.
std::uint64_t Evictor::drop_unneeded_textures(std::uint64_t bytes) {
  std::erase_if(ledger_.texture_order_, [&](ObjectId id) {
    if (bytes == 0 || needs_.of(id) != nullptr) return false;
    bytes -= std::min(bytes, ledger_.texture_cost(id));
    drop_texture(id);
    return true;
  });
  return bytes;
}

/// Until so many bytes are free for pieces.
void Evictor::shrink_texture_room(std::uint64_t bytes) {
  while (lacks(bytes) && ledger_.texture_room_ > 0) {
    reserved_for_pieces_ = ledger_.piece_bytes_ + bytes;
    const std::uint64_t room = ledger_.texture_room_ / policy::kTextureRoomStep;
    set_texture_room(room >= policy::kLeastTextureRoom ? room : 0);
  }
}

void Evictor::set_texture_room(std::uint64_t room) {
  if (std::exchange(ledger_.texture_room_, room) != room) evicted_.texture_room = room;
  const std::uint64_t capacity = Ledger::capacity_of(room);
  if (ledger_.texture_bytes_ <= capacity ||
      drop_unneeded_textures(ledger_.texture_bytes_ - capacity) == 0)
    return;
  // Only needed ones are left. The last has the least error for its memory.
  std::vector<ObjectId>& held = ledger_.texture_order_;
  std::ranges::sort(held, std::greater{}, [&](ObjectId id) {
    const TextureNeed& need = *needs_.of(id);
    return need.side->plain_error_m * need.radians_each_metre /
           static_cast<double>(ledger_.texture_cost(id));
  });
  for (; ledger_.texture_bytes_ > capacity; held.pop_back()) drop_texture(held.back());
}

}  // namespace sightline
