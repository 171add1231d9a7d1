#include "server/streaming/client_memory.h"

#include <algorithm>

#include "common/mesh.h"

namespace sightline {

ClientMemory::ClientMemory(const Scene& scene, std::uint64_t budget_bytes)
    : scene_(scene), budget_(budget_bytes == 0 ? ~std::uint64_t{0} : budget_bytes) {}

std::uint64_t ClientMemory::cost_of(ObjectId id) const {
  return memory_cost(scene_[id].vertices, scene_[id].triangles);
}

std::uint64_t ClientMemory::cost_of(std::span<const ObjectId> ids) const {
  std::uint64_t total = 0;
  for (const ObjectId id : ids) total += cost_of(id);
  return total;
}

void ClientMemory::add(ObjectId id) {
  if (held_.insert(id)) used_ += cost_of(id);
}

IdSet ClientMemory::make_room(std::uint64_t wanted_bytes, const Vec3& eye,
                              std::span<const IdSet* const> kept) {
  std::vector<std::pair<double, ObjectId>> spare;
  for (const ObjectId id : held_.sorted()) {
    const auto needs_it = [&](const IdSet* set) { return std::ranges::binary_search(*set, id); };
    if (std::ranges::none_of(kept, needs_it))
      spare.emplace_back(scene_[id].bounds.distance_to(eye), id);
  }
  std::ranges::sort(spare);

  IdSet dropped;
  for (; free_bytes() < wanted_bytes && !spare.empty(); spare.pop_back()) {
    const ObjectId id = spare.back().second;
    held_.erase(id);
    used_ -= cost_of(id);
    dropped.push_back(id);
  }
  std::ranges::sort(dropped);
  return dropped;
}

}  // namespace sightline
