// The protocol's constants, and conversions between its messages and the project's own types.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/clock.h"
#include "common/codec/node_lists.h"
#include "common/geometry/geometry.h"
#include "common/geometry/neighbourhood.h"
#include "common/net/frame.h"
#include "proto/sightline.pb.h"

namespace sightline {

constexpr std::uint32_t kProtocolVersion = 2;
constexpr std::size_t kMaxClientFrameBytes = 64 << 10;
constexpr std::size_t kMaxServerFrameBytes = 16 << 20;
constexpr std::size_t kMaxEditFrameBytes = 16 << 20;
constexpr std::size_t kAckEveryBytes = 2 << 10;
constexpr int kMaxCellHandles = 1024;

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
