#include "server/streaming/courier.h"

#include <algorithm>

#include "common/error.h"
#include "common/id_set_codec.h"
#include "common/varint.h"

namespace sightline {

Outgoing Courier::send(Consignment& consignment, const Vec3& eye, std::size_t batch_bytes) {
  if (!consignment.ids || consignment.is_delivered()) return std::nullopt;
  if (!consignment.unsent) {
    std::vector<std::pair<double, ObjectId>> lacking;
    for (const ObjectId id : *consignment.ids) {
      if (!memory_.holds(id)) lacking.emplace_back(world_.scene[id].bounds.distance_to(eye), id);
    }
    std::ranges::sort(lacking, std::greater{});
    std::ranges::transform(lacking, consignment.unsent.emplace(lacking.size()).begin(),
                           [](const auto& entry) { return entry.second; });
  }

  std::string objects;
  std::vector<ObjectId>& unsent = *consignment.unsent;
  for (; objects.size() < batch_bytes && !unsent.empty(); unsent.pop_back()) {
    const ObjectId id = unsent.back();
    if (memory_.holds(id)) continue;
    if (memory_.cost_of(id) > memory_.free_bytes()) break;
    world_.objects.append(id, objects);
    memory_.add(id);
  }
  if (unsent.empty()) unsent.shrink_to_fit();
  if (objects.empty()) return std::nullopt;
  constexpr int kLengthDelimited = 2;
  std::string message;
  put_varint(message, wire::ServerMessage::kObjectsFieldNumber << 3 | kLengthDelimited);
  put_varint(message, objects.size());
  return message + objects;
}

Outgoing Courier::make_room(Consignment& consignment, const Vec3& eye,
                            std::span<const IdSet* const> kept) {
  std::erase_if(*consignment.unsent, [&](ObjectId id) { return memory_.holds(id); });
  const IdSet dropped = memory_.make_room(memory_.cost_of(*consignment.unsent), eye, kept);
  if (dropped.empty()) return std::nullopt;
  wire::ServerMessage message;
  message.mutable_release()->set_objects(encode_id_set(dropped));
  return message.SerializeAsString();
}

void Courier::require_fit(const IdSet& ids) const {
  if (const std::uint64_t cost = memory_.cost_of(ids); cost > memory_.budget_bytes()) {
    throw Error(
        "the view from here needs {:.1f} MB and the memory budget is {:.1f} MB; raise --cache-mb "
        "or lower --cell-size",
        static_cast<double>(cost) / 1e6, static_cast<double>(memory_.budget_bytes()) / 1e6);
  }
}

}  // namespace sightline
