// The protocol's constants, and conversions between its messages and the project's own types.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/clock.h"
#include "common/geometry/geometry.h"
#include "common/geometry/neighbourhood.h"
#include "common/geometry/piece.h"
#include "common/net/frame.h"
#include "proto/sightline.pb.h"

namespace sightline {

constexpr std::uint32_t kProtocolVersion = 1;
constexpr std::size_t kMaxClientFrameBytes = 64 << 10;
constexpr std::size_t kMaxServerFrameBytes = 16 << 20;
constexpr std::size_t kMaxEditFrameBytes = 16 << 20;
constexpr std::size_t kAckEveryBytes = 4 << 10;
constexpr std::uint32_t kMaxObjectCount = kFirstGroupId;

/// How many ids of each kind a city has used.
struct NodeCounts {
  std::uint32_t objects = 0;
  std::uint32_t groups = 0;
  /// A client is not told how many there are, and takes it to be the limit.
  std::uint32_t textures = 0;

  bool has(ObjectId id) const {
    if (is_texture(id)) return texture_index(id) < textures;
    return is_group(id) ? group_index(id) < groups : index_of(id) < objects;
  }
};

/// Throws Error if it is malformed, or names a node that does not exist.
IdSet decode_node_set(std::string_view bytes, const NodeCounts& counts);

/// One piece of a `pieces` message.
struct PackedPiece {
  ObjectId node{};
  Rung rung = 0;
  std::string_view bytes;
};

std::string pack_pieces(std::vector<PackedPiece> pieces);
/// Throws Error, likewise.
std::vector<PackedPiece> unpack_pieces(std::string_view bytes, const NodeCounts& counts);

/// The eyes that the pieces sent for a Position must serve. A client reports before it leaves them.
Box reach_of(const Vec3& eye, const Vec3& velocity, bool is_flying);

/// As CellSet.steps_x and steps_y say.
Box stepped(const Box& cell, const glm::ivec2& steps);

wire::Vector to_wire(const Vec3& vector);

/// The corners of `box` must lie on the grid.
wire::Box to_wire(const Box& box);

/// Throws Error, naming `subject`, unless the vector is finite and in range.
Vec3 from_wire(const wire::Vector& vector, const char* subject);

Box from_wire(const wire::Box& box);

wire::Neighbourhood to_wire(const Neighbourhood& region);

/// Throws Error unless it is within the limits of the protocol.
Neighbourhood from_wire(const wire::Neighbourhood& region);

wire::Timing to_wire(const Timing& timing, Time now);
Timing from_wire(const wire::Timing& timing, Time now);

}  // namespace sightline
