#pragma once

#include <cstdint>
#include <string_view>

namespace sightline {

/// Tells scenes and their histories apart. It guards against mix-ups, not against forgery.
enum class Digest : std::uint64_t { kOfNothing = 0xcbf29ce484222325 };

/// FNV-1a, continued from `before`.
inline Digest extended(Digest before, std::string_view bytes) {
  auto hash = static_cast<std::uint64_t>(before);
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return Digest{hash};
}

}  // namespace sightline
