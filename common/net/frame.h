#pragma once

#include <cstddef>

namespace sightline {

/// A frame is its length, big-endian in this many bytes, and then its payload.
constexpr std::size_t kFrameHeaderBytes = 4;

}  // namespace sightline
