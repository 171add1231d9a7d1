// Carries the mappings of a model's polygons over to their triangles.
#pragma once

#include "server/import/models/raw_model.h"

namespace sightline {

/// Whether it has a picture, or normals that differ from corner to corner.
bool needs_mappings(const RawModel& model, std::uint32_t face);

class MappedFaces {
 public:
  explicit MappedFaces(const RawModel& model) : model_(model) {}

  /// `triangles` are those of the face. Its picture is told of them.
  void add(std::uint32_t face, Mesh triangles);

  MappedMesh surface;

 private:
  std::vector<Mapping> mappings_for(std::uint32_t face, const Mesh& triangles) const;
  std::uint32_t vertex_like(const Vertex& vertex, const Mapping& mapping);

  const RawModel& model_;
  std::unordered_multimap<GridPoint, std::uint32_t, GridPointHash> at_place_;
};

}  // namespace sightline
