// sightline-server allocates with jemalloc, which leaves a fifth less unused among a crowd's small
// lists than glibc does, and gives back what an edit or a reload has freed. Sanitizers bring their
// own allocator.
#pragma once

#include <cstddef>

namespace sightline {

/// Allocated and in use.
std::size_t heap_bytes();

/// Gives free pages back to the system now, and not over the next seconds.
void trim_heap();

}  // namespace sightline
