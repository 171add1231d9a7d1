// One zstd frame that states the size of its content.
#pragma once

#include <string>
#include <string_view>

namespace sightline {

std::string compress(std::string_view plain, int level);

/// Throws an Error that says "`subject` is malformed" if it is, or holds over 32 MiB.
std::string decompress(std::string_view packed, const char* subject);

}  // namespace sightline
