#pragma once

#include "server/export/stored_levels.h"

namespace sightline {

/// A node as one tile has it.
struct TileFeature {
  /// Empty for a group.
  std::string name;
  ObjectKind kind = ObjectKind::kBuilding;
  Mesh mesh;
  Skin skin;
  /// For each of the skin's textures, the level to use. No vertex has a side whose level is 0.
  std::vector<Lod> texture_lods;
  /// Those levels, if they are not in the file. It is then alone in its tile.
  std::vector<std::string> own_textures;
  /// As in ObjectRecord.
  std::string attributes;

  bool is_group() const { return name.empty(); }
};

/// The pieces of an object, chosen as the server would for an eye that looks straight at every side
/// at once.
class ObjectLods {
 public:
  ObjectLods(StoredLevels& city, ObjectId id);

  const Box& bounds() const { return object_->bounds; }

  /// Of the lightest form that errs by no more than `tolerance_m`: its real error, which is 0 if
  /// there is nothing finer; about how many bytes it takes in a tile; and the form itself.
  double error_m(double tolerance_m) const;
  double bytes(double tolerance_m) const;
  TileFeature feature(double tolerance_m) const;

 private:
  struct Choice {
    LodMask drawn = 0;
    double error_m = 0;
    std::vector<Lod> texture_lods;
  };
  Choice choose(double tolerance_m) const;

  const Object* object_;
  std::string name_;
  std::string attributes_;
  std::vector<MeshPiece> pieces_;
};

/// About what a triangle takes in a tile, once that has been gzipped.
constexpr double kTileBytesEachTriangle = 3;

}  // namespace sightline
