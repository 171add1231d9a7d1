// A fuzzer defines fuzz(). To throw Error is a right answer to bad input; anything else is a bug.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "common/error.h"

namespace sightline {

void fuzz(std::string_view input);

inline void require(bool condition) {
  if (!condition) std::abort();
}

}  // namespace sightline

// NOLINTNEXTLINE(misc-definitions-in-headers): each program includes this once.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
  sightline::fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
} catch (const sightline::Error&) {
  return 0;
}
