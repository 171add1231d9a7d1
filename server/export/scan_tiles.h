// A scan as a tree of tiles. Its patches will not do for that, as each is made from parts of
// several others, and a tile must cover just what its children do. So the levels are made again, in
// the same way but with borders that stay where they are. Where tiles of different levels meet,
// they may be apart by the coarser one's error, as in any tileset.
#pragma once

#include "server/export/object_lods.h"
#include "server/export/tile_tree.h"

namespace sightline {

/// Called from several threads. The tile that it returns needs only its error and its children.
using WriteTile =
    std::function<Tile(const std::string& name, std::span<const TileFeature>, double precision_m)>;

/// Of some dense objects, of which there must be one. It holds a branch for each thread at a time.
Tile write_scan_tiles(StoredLevels& city, IdSet objects, const WriteTile& write,
                      const std::function<void(std::size_t objects)>& count_done);

}  // namespace sightline
