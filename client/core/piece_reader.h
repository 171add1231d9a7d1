// From the bytes of pieces to meshes and texture levels, for a native client and a browser alike.
#pragma once

#include "client/core/messages.h"

namespace sightline {

struct NodeCounts;

/// A hostile server must not be able to ask for any amount of memory in a few bytes.
constexpr std::uint64_t kMaxDecodedBytesEachFrame = 128'000'000;

/// Of a `pieces` message; without a dictionary, only their ids and LODs. Throws Error.
Deliveries read_pieces(std::string_view pieces, const NodeCounts& counts,
                       const Dictionary* dictionary);

/// Reads the Textures messages of one connection, in order.
class LevelReader {
 public:
  struct Encoded {
    /// Without its mips.
    TextureLevel level;
    /// For decode_texture().
    std::string bytes;
  };

  /// None while a level is arriving in parts. Throws Error.
  std::vector<Encoded> read(std::string_view pieces, std::size_t offset, bool is_unfinished,
                            const NodeCounts& counts);

 private:
  std::string unfinished_;
};

}  // namespace sightline
