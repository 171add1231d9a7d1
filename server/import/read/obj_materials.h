#pragma once

#include "server/import/read/obj_statements.h"
#include "server/import/read/pictures.h"

namespace sightline {

class ObjMaterial {
 public:
  /// One line of the MTL file at `path`.
  void read(const std::filesystem::path& path, std::string_view keyword, Words words);

  /// By `Tr`, which holds only if there is no `d`.
  void suggest_opacity(double opacity) { opacity_ = has_dissolve_ ? opacity_ : opacity; }

  /// With the colour of the vertex, if it has one. It is clear only by what its picture cannot say.
  Paint paint(const std::optional<Vec3>& vertex_colour, bool is_mapped) const;

  /// For a corner that has texture coordinates.
  Mapping mapping(const Source& source, const Vec2& uv);

 private:
  std::optional<Vec3> colour_;
  double opacity_ = 1;
  bool has_dissolve_ = false;
  std::optional<ImageSource> image_;
  std::optional<ImageSource> mask_;
  Wrap wrap_ = Wrap::kRepeat;
  Vec2 scale_{1};
  Vec2 offset_{0};
  std::optional<FoundPicture> found_;
};

using ObjMaterials = std::unordered_map<std::string, ObjMaterial>;

/// From the files that an mtllib statement names.
void read_materials(const Source& source, Words names, ObjMaterials& materials);

}  // namespace sightline
