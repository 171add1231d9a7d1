#pragma once

#include <assimp/scene.h>
#include <assimp/Importer.hpp>

#include <filesystem>

#include "common/geometry.h"
#include "server/import/read/format.h"

namespace sightline {

/// A mesh file, checked and then loaded by Assimp as triangles.
class MeshFile {
 public:
  /// Throws Error if it is damaged or too large.
  MeshFile(const std::filesystem::path& path, Format format);

  const aiScene& scene() const { return *importer_.GetScene(); }

  /// What was taken from every vertex before Assimp, which has only floats, could round it.
  const Vec3& origin() const { return origin_; }

 private:
  Assimp::Importer importer_;
  Vec3 origin_{0};
};

}  // namespace sightline
