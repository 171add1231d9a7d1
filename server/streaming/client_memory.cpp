#include "server/streaming/client_memory.h"

namespace sightline {

ClientMemory::ClientMemory(const Scene& scene, std::uint64_t budget_bytes, Dialect dialect)
    : scene_(&scene),
      budget_(budget_bytes == 0 ? ~std::uint64_t{0} : budget_bytes),
      dialect_(dialect) {}

std::uint64_t ClientMemory::cost_of(ObjectId id) const {
  const auto unusual = unusual_costs_.find(id);
  return unusual != unusual_costs_.end() ? unusual->second : base_cost((*scene_)[id], dialect_);
}

std::uint64_t ClientMemory::cost_of(std::span<const ObjectId> ids) const {
  std::uint64_t total = 0;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (constexpr std::size_t kAhead = 12; i + kAhead < ids.size())
      prefetch((*scene_)[ids[i + kAhead]]);
    total += cost_of(ids[i]);
  }
  return total;
}

void ClientMemory::take_note_of(const ReadyPiece& base) {
  if (base.cost > cost_of(base.node)) unusual_costs_[base.node] = base.cost;
}

void ClientMemory::add(ObjectId id) {
  if (held_.insert(id)) used_ += cost_of(id);
}

void ClientMemory::add(const Refinements::Entry& refinement) {
  refinements_.add(refinement);
  used_ += refinement.cost;
}

void ClientMemory::put_texture(const Refinements::Entry& level) {
  texture_bytes_ += level.cost - textures_.replace(level);
}

void ClientMemory::drop_texture(ObjectId id) {
  texture_bytes_ -= textures_.erase({id});
}

void ClientMemory::drop(const IdSet& ids) {
  for (const ObjectId id : ids) held_.erase(id);
  used_ -= cost_of(ids) + refinements_.erase(ids);
}

IdSet ClientMemory::drop_nodes(std::uint64_t wanted_bytes, const Vec3& eye, Sets kept) {
  std::vector<std::pair<double, ObjectId>> spare;
  for (const ObjectId id : held_.sorted()) {
    if (!is_in_any(kept, id)) spare.emplace_back((*scene_)[id].bounds.distance_to(eye), id);
  }
  std::ranges::sort(spare);

  IdSet dropped;
  for (std::uint64_t free = free_bytes(); free < wanted_bytes && !spare.empty(); spare.pop_back()) {
    const ObjectId id = dropped.emplace_back(spare.back().second);
    free += cost_of(id) + refinements_.of(id).cost;
  }
  std::ranges::sort(dropped);
  drop(dropped);
  return dropped;
}

IdSet ClientMemory::drop_refinements(std::uint64_t wanted_bytes, const Vec3& eye, double limit,
                                     std::uint64_t least_bytes) {
  std::vector<std::pair<double, ObjectId>> spare;
  for (const Refinements::Entry& entry : refinements_.entries()) {
    const Object& node = (*scene_)[entry.node];
    const double error = angular_error(base_error_m(node, dialect_), node.bounds, eye);
    if (error < limit) spare.emplace_back(-error, entry.node);
  }
  std::ranges::sort(spare);

  IdSet dropped;
  std::uint64_t free = free_bytes();
  for (; free < wanted_bytes && !spare.empty(); spare.pop_back())
    free += refinements_.of(dropped.emplace_back(spare.back().second)).cost;
  if (free < least_bytes) return {};
  std::ranges::sort(dropped);
  used_ -= refinements_.erase(dropped);
  return dropped;
}

}  // namespace sightline
