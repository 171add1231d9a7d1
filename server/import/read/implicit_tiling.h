// The implicit tiling of 3D Tiles 1.1, where files of bits say which tiles of a quadtree or an
// octree exist.
#pragma once

#include <array>
#include <filesystem>
#include <memory>
#include <vector>

#include "common/text/json.h"

namespace sightline {

class ImplicitTiling {
  struct Subtree;

 public:
  struct Tile {
    std::size_t level = 0;
    std::array<std::uint64_t, 3> place{};
    /// Null until its subtree has been loaded, for the root of one.
    std::shared_ptr<const Subtree> subtree;
    /// Its Morton index among the tiles of its level in that subtree.
    std::uint64_t index = 0;
  };

  /// `description` is in the tileset at `path`.
  ImplicitTiling(const nlohmann::json& description, std::filesystem::path path);

  /// Call it before the other two. False if the file of its subtree is absent.
  bool load(Tile& tile) const;

  bool has_content(const Tile& tile, std::size_t which) const;
  std::vector<Tile> children_of(const Tile& tile) const;

  /// With {level}, {x}, {y} and {z} filled in.
  static std::string uri_of(std::string pattern, const Tile& tile);

 private:
  std::uint64_t bit_of(const Tile& tile) const;

  std::filesystem::path path_;
  std::string subtree_pattern_;
  std::size_t dimensions_;
  std::size_t subtree_levels_;
  std::size_t levels_;
};

}  // namespace sightline
