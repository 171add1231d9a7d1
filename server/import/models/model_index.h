#pragma once

#include "server/import/city_plan.h"
#include "server/model/scene.h"

namespace sightline {

/// For finding models by place: an object with the kind and the bounds of each, under its number.
/// There must be some.
inline Scene index_models(const std::vector<Model>& models) {
  std::vector<Object> objects;
  objects.reserve(models.size());
  for (const Model& model : models) objects.push_back({model.kind, model.mesh.bounds()});
  return Scene(std::move(objects));
}

/// How much of the prism's box lies in `bounds`, to choose the model that it should belong to.
inline double volume_within(const Prism& prism, const Box& bounds) {
  const Rect area = bounds_of(prism.footprint.front());
  const Vec3 shared = glm::max(glm::min(Vec3(area.max, prism.top), bounds.max) -
                                   glm::max(Vec3(area.min, prism.bottom), bounds.min),
                               0.01);
  return shared.x * shared.y * shared.z;
}

}  // namespace sightline
