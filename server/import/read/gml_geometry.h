// The surfaces of GML 3.1 and 3.2, with CityGML's implicit geometry and materials.
#pragma once

#include <glm/mat4x4.hpp>

#include <unordered_map>
#include <unordered_set>

#include "server/import/read/gml_textures.h"
#include "server/import/read/placement.h"

namespace sightline {

/// The points of a ring, a line or a point, however they are written.
Path gml_points(const XmlElement& element, int dimension = 3);

/// The id that an XLink names; empty if the element is no link.
std::string_view linked_id(const XmlElement& element);

/// By a hash of the id of the geometry that they are for.
class GmlMaterials {
 public:
  /// From an X3DMaterial. Where a surface has several, as in different themes, the first holds.
  void add(const XmlElement& material);
  std::optional<Paint> find(std::string_view id) const;

 private:
  std::unordered_map<std::size_t, Paint> paints_;
};

/// Gathers the polygons of one object. One that is reached twice, as by a solid and a wall that
/// share it, is taken once.
class GmlSurfaces {
 public:
  /// Null for an id that is nowhere to be found.
  using Lookup = std::function<const XmlElement*(std::string_view id)>;

  GmlSurfaces(const Lookup& lookup, const GmlMaterials& materials, const GmlTextures& textures,
              const Placement& placement, RawModel& model)
      : lookup_(lookup),
        materials_(materials),
        textures_(textures),
        placement_(placement),
        model_(model) {}

  /// With no `paint`, its polygons are virtual, and are not to be drawn by any other way either.
  void add(const XmlElement& geometry, std::optional<Paint> paint) { walk(geometry, {paint}); }

 private:
  struct Context {
    std::optional<Paint> paint;
    bool is_reversed = false;
    int dimension = 3;
    int depth = 0;
    const GmlTextures::Projector* projector = nullptr;
    /// Of the polygon.
    std::string_view id;
  };
  struct Instance {
    glm::dmat4 matrix{1};
    Vec3 anchor{0};
  };

  void walk(const XmlElement& element, Context context);
  void add_instance(const XmlElement& implicit, const Context& context);
  /// Ring 0 of a polygon is its outline.
  void add_ring(const XmlElement& ring, std::size_t number, const Context& context);

  const Lookup& lookup_;
  const GmlMaterials& materials_;
  const GmlTextures& textures_;
  const Placement& placement_;
  RawModel& model_;
  std::unordered_set<const XmlElement*> visited_;
  std::optional<Instance> instance_;
};

}  // namespace sightline
