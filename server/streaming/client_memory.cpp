#include "server/streaming/client_memory.h"

#include <algorithm>
#include <utility>

#include "common/geometry/mesh.h"

namespace sightline {

ClientMemory::ClientMemory(const Scene& scene, std::uint64_t budget_bytes, bool takes_levels)
    : scene_(&scene),
      budget_(budget_bytes == 0 ? ~std::uint64_t{0} : budget_bytes),
      takes_levels_(takes_levels) {}

std::uint64_t ClientMemory::cost_at(ObjectId id, Level level) const {
  if (const auto stand_in = stand_in_costs_.find({id, level}); stand_in != stand_in_costs_.end())
    return stand_in->second;
  const Object& object = (*scene_)[id];
  return level == Level::kCoarse ? memory_cost(object.coarse->vertices, object.coarse->triangles)
                                 : memory_cost(object.vertices, object.triangles);
}

std::uint64_t ClientMemory::cost_of(std::span<const ObjectId> ids) const {
  std::uint64_t total = 0;
  for (const ObjectId id : ids) total += cost_of(id);
  return total;
}

void ClientMemory::add(ObjectId id) {
  if (!held_.insert(id)) return;
  used_ += cost_of(id);
  if (first_level(id) == Level::kCoarse) lacking_detail_.push_back(id);
}

void ClientMemory::add_detail(ObjectId id) {
  if (detailed_.insert(id)) used_ += cost_of_detail(id);
}

std::span<const ObjectId> ClientMemory::lacking_detail() {
  std::erase_if(lacking_detail_, [&](ObjectId id) {
    return detailed_.contains(id) || (has_dropped_ && !holds(id));
  });
  if (std::exchange(has_dropped_, false)) {
    std::ranges::sort(lacking_detail_);
    lacking_detail_.erase(std::unique(lacking_detail_.begin(), lacking_detail_.end()),
                          lacking_detail_.end());
  }
  return lacking_detail_;
}

bool ClientMemory::drop(ObjectId id) {
  if (!held_.erase(id)) return false;
  used_ -= cost_of(id) + (detailed_.erase(id) ? cost_of_detail(id) : 0);
  has_dropped_ = true;
  return true;
}

IdSet ClientMemory::drop_objects(std::uint64_t wanted_bytes, const Vec3& eye,
                                 std::span<const IdSet* const> kept) {
  std::vector<std::pair<double, ObjectId>> spare;
  for (const ObjectId id : held_.sorted()) {
    const auto needs_it = [&](const IdSet* set) { return std::ranges::binary_search(*set, id); };
    if (std::ranges::none_of(kept, needs_it))
      spare.emplace_back((*scene_)[id].bounds.distance_to(eye), id);
  }
  std::ranges::sort(spare);

  IdSet dropped;
  for (; free_bytes() < wanted_bytes && !spare.empty(); spare.pop_back()) {
    drop(dropped.emplace_back(spare.back().second));
  }
  std::ranges::sort(dropped);
  lacking_detail();
  return dropped;
}

IdSet ClientMemory::drop_details(std::uint64_t wanted_bytes, const Vec3& eye, double limit) {
  std::vector<std::pair<double, ObjectId>> spare;
  for (const ObjectId id : detailed_.sorted()) {
    const double error = angular_error((*scene_)[id].coarse->error_m, (*scene_)[id].bounds, eye);
    if (error < limit) spare.emplace_back(-error, id);
  }
  std::ranges::sort(spare);

  IdSet dropped;
  for (; free_bytes() < wanted_bytes && !spare.empty(); spare.pop_back()) {
    const ObjectId id = dropped.emplace_back(spare.back().second);
    detailed_.erase(id);
    used_ -= cost_of_detail(id);
    lacking_detail_.push_back(id);
  }
  std::ranges::sort(dropped);
  has_dropped_ = true;
  return dropped;
}

}  // namespace sightline
