// sightline-server allocates with jemalloc, which leaves a fifth less unused among a crowd's small
// lists than glibc does, and gives back what an edit or a reload has freed. Sanitizers bring their
// own allocator.
#pragma once

#include <cstddef>

namespace sightline {

/// Allocated and in use.
std::size_t heap_bytes();

}  // namespace sightline
