#pragma once

#include <array>
#include <filesystem>
#include <fstream>

#include "common/error.h"
#include "common/text/encoding.h"

namespace sightline {

/// A whole file or pipe, through to_utf8(). Throws Error, which does not name it.
inline std::string text_in(const std::filesystem::path& path, std::size_t limit_mb) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  for (std::array<char, 1 << 16> part{}; file;) {
    bytes.append(part.data(), file.read(part.data(), part.size()).gcount());
    if (bytes.size() > limit_mb * 1'000'000) throw Error("is over {} MB; split it", limit_mb);
  }
  if (!file.eof()) throw Error("cannot read: {}; check the name", last_system_error());
  return to_utf8(bytes);
}

}  // namespace sightline
