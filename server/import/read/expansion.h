// The limit on how much compressed input may grow. Maps and models grow 5 to 40 times.
#pragma once

#include <cstdint>

#include "common/error.h"

namespace sightline {

constexpr std::uintmax_t kMaxExpansion = 100;
/// Up to this, anything goes.
constexpr std::uintmax_t kFreeExpansionMb = 64;

/// Throws Error if so many bytes should not have come from so few.
inline void require_sane_expansion(std::uintmax_t packed, std::uintmax_t unpacked) {
  if (unpacked <= kFreeExpansionMb * 1'000'000 + kMaxExpansion * packed) return;
  throw Error(
      "expands to over {} times its size, which is the limit for compressed input of over {} MB; "
      "if it is a real city, unpack it first",
      kMaxExpansion, kFreeExpansionMb);
}

}  // namespace sightline
