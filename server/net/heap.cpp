#include "server/net/heap.h"

#include <jemalloc/jemalloc.h>
#include <malloc.h>

#include <cstdint>
#include <string>

#pragma weak mallctl

/// Read by jemalloc as it starts.
const char* malloc_conf = "background_thread:true,dirty_decay_ms:2000";

namespace sightline {

std::size_t heap_bytes() {
  if (&mallctl == nullptr) {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
  }
  std::uint64_t epoch = 0;  // To write it brings the figures up to date.
  mallctl("epoch", nullptr, nullptr, &epoch, sizeof epoch);
  std::size_t bytes = 0;
  std::size_t size = sizeof bytes;
  mallctl("stats.allocated", &bytes, &size, nullptr, 0);
  return bytes;
}

void trim_heap() {
  static const std::string purge = "arena." + std::to_string(MALLCTL_ARENAS_ALL) + ".purge";
  if (&mallctl != nullptr) mallctl(purge.c_str(), nullptr, nullptr, nullptr, 0);
}

}  // namespace sightline
