#pragma once

#include <map>

#include "common/texture/texture.h"
#include "server/export/object_lods.h"

namespace sightline {

/// The textures of one tile, in few images: a client takes a draw call for each.
class Atlas {
 public:
  Atlas(StoredLevels& city, std::span<const TileFeature> features);

  struct Place {
    std::size_t image = 0;
    /// What takes a texture's coordinates to the image's.
    Vec2 offset{0};
    Vec2 scale{1};
  };
  /// Of a side, from 1, of one of those features.
  const Place& place_of(const TileFeature& feature, std::size_t side) const {
    return places_.at(key_of(feature, side));
  }

  /// As texture_codec.h has them.
  const std::vector<std::string>& images() const { return images_; }

 private:
  using Key = std::pair<ObjectId, Lod>;
  using Levels = std::vector<std::pair<Key, std::string>>;

  static Key key_of(const TileFeature& feature, std::size_t side) {
    return {feature.skin.textures[side - 1], feature.texture_lods[side - 1]};
  }
  void add_whole(const Key& key, std::string level);
  /// Returns those that did not fit in the image.
  Levels add_packed(Levels levels, TextureStyle style);

  std::map<Key, Place> places_;
  std::vector<std::string> images_;
};

}  // namespace sightline
