#include "proto/wire.h"

#include <algorithm>

#include "common/codec/id_set_codec.h"
#include "common/codec/varint.h"

namespace sightline {

IdSet decode_node_set(std::string_view bytes, const NodeCounts& counts) {
  IdSet ids = decode_id_set(bytes, counts.textures > 0 ? kFirstTextureId + counts.textures
                                   : counts.groups > 0 ? kFirstGroupId + counts.groups
                                                       : counts.objects);
  for (const ObjectId next_kind : {group_id(0), texture_id(0)}) {
    const auto end = std::ranges::lower_bound(ids, next_kind);
    if (end != ids.begin() && !counts.has(end[-1]))
      throw Error("an id set names an object that does not exist");
  }
  return ids;
}

std::string pack_pieces(std::vector<PackedPiece> pieces) {
  std::ranges::sort(pieces, {}, [](const PackedPiece& p) { return std::pair(p.node, p.rung); });
  std::string packed;
  std::uint32_t previous = 0;
  for (const auto& [node, rung, bytes] : pieces) {
    const std::uint64_t gap = index_of(node) - std::exchange(previous, index_of(node));
    put_varint(packed, gap * kMaxRungs + rung);
    put_varint(packed, bytes.size());
    packed += bytes;
  }
  return packed;
}

std::vector<PackedPiece> unpack_pieces(std::string_view bytes, const NodeCounts& counts) {
  std::vector<PackedPiece> pieces;
  std::uint64_t node = 0;
  for (ByteReader reader(bytes, "a list of pieces"); !reader.rest().empty();) {
    const std::uint64_t step = reader.varint();
    node += step / kMaxRungs;
    if (node >= kFirstTextureId + kMaxTextureCount || !counts.has(static_cast<ObjectId>(node)))
      throw Error("node {} does not exist", node);
    pieces.push_back({static_cast<ObjectId>(node), static_cast<Rung>(step % kMaxRungs),
                      reader.bytes(reader.count())});
  }
  return pieces;
}

Box reach_of(const Vec3& eye, const Vec3& velocity, bool is_flying) {
  const double across = std::max(5.0, glm::length(velocity) / 4);
  const Vec3 half{across, across, is_flying ? across : 1};
  return {eye - half, eye + half};
}

Box stepped(const Box& cell, const glm::ivec2& steps) {
  const GridPoint low = to_grid(cell.min);
  const GridPoint high = to_grid(cell.max);
  const Vec3 way = Vec3(high - low) * Vec3(steps, 0);
  return {(Vec3(low) + way) / kGridPerMetre, (Vec3(high) + way) / kGridPerMetre};
}

wire::Vector to_wire(const Vec3& vector) {
  wire::Vector message;
  message.set_x(vector.x);
  message.set_y(vector.y);
  message.set_z(vector.z);
  return message;
}

wire::Box to_wire(const Box& box) {
  wire::Box message;
  message.set_x0_mm(to_grid(box.min.x));
  message.set_y0_mm(to_grid(box.min.y));
  message.set_z0_mm(to_grid(box.min.z));
  message.set_x1_mm(to_grid(box.max.x));
  message.set_y1_mm(to_grid(box.max.y));
  message.set_z1_mm(to_grid(box.max.z));
  return message;
}

Vec3 from_wire(const wire::Vector& vector, const char* subject) {
  const Vec3 result{vector.x(), vector.y(), vector.z()};
  if (!in_range(result)) {
    throw Error("{} ({}, {}, {}) must be finite and within {:g} of zero", subject, result.x,
                result.y, result.z, kMaxCoordinateM);
  }
  return result;
}

Box from_wire(const wire::Box& box) {
  return {to_metres(GridPoint{box.x0_mm(), box.y0_mm(), box.z0_mm()}),
          to_metres(GridPoint{box.x1_mm(), box.y1_mm(), box.z1_mm()})};
}

wire::Neighbourhood to_wire(const Neighbourhood& region) {
  wire::Neighbourhood message;
  *message.mutable_centre() = to_wire(region.centre);
  message.set_epsilon_m(region.epsilon_m);
  message.set_climb_m(region.climb_m);
  return message;
}

Neighbourhood from_wire(const wire::Neighbourhood& region) {
  constexpr double kMaxClimbM = 1000;
  const Neighbourhood result{from_wire(region.centre(), "a neighbourhood's centre"),
                             region.epsilon_m(), region.climb_m()};
  if (!(result.epsilon_m >= 0 && result.epsilon_m <= kMaxEpsilonM && result.climb_m >= 0 &&
        result.climb_m <= kMaxClimbM)) {
    throw Error("a neighbourhood has epsilon {} and climb {}; they run from 0 to {} and {} m",
                result.epsilon_m, result.climb_m, kMaxEpsilonM, kMaxClimbM);
  }
  return result;
}

wire::Timing to_wire(const Timing& timing, Time now) {
  wire::Timing message;
  if (timing.queued == timing.finished) return message;
  const auto ago = [&](Time then) {
    return std::max<std::int64_t>((now - then) / std::chrono::microseconds(1), 0);
  };
  message.set_queued_us_ago(ago(timing.queued));
  message.set_started_us_ago(ago(timing.started));
  message.set_finished_us_ago(ago(timing.finished));
  return message;
}

Timing from_wire(const wire::Timing& timing, Time now) {
  constexpr std::uint64_t kLongestUs = 1'000'000'000'000;
  const auto then = [&](std::uint64_t ago) {
    return now - std::chrono::microseconds(std::min(ago, kLongestUs));
  };
  return {then(timing.queued_us_ago()), then(timing.started_us_ago()),
          then(timing.finished_us_ago())};
}

}  // namespace sightline
