#pragma once

#include "common/error.h"
#include "server/import/read/placement.h"
#include "server/import/read/tile_content.h"

namespace sightline {

/// It names its tile already.
class TileError : public Error {
 public:
  using Error::Error;
};

/// Decodes and projects tiles on all cores, a few at a time. They join the plan in the order in
/// which they were given, so the city does not depend on the threads.
class TileBatch {
 public:
  struct Tile {
    std::string bytes;
    std::filesystem::path path;
    TileFrame frame;
    /// What an error begins with: the URIs that lead to it.
    std::string trail;
    /// Whether a tile with a bounding region came before it.
    bool is_in_a_region = false;
  };

  explicit TileBatch(const Source& source) : source_(source) {}

  // Both throw TileError for the first tile that is damaged.
  void add(Tile tile);
  void flush();

  bool has_placed_any() const { return !placements_.empty(); }

 private:
  void place(const RawModel& model, const Tile& tile);

  const Source& source_;
  std::vector<Tile> tiles_;
  std::size_t bytes_ = 0;
  /// One for each thread.
  std::vector<Placement> placements_;
  std::size_t triangles_ = 0;
};

}  // namespace sightline
