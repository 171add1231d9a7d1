// Which of all that a CityGML object holds is to be drawn.
#pragma once

#include "server/import/read/gml_geometry.h"

namespace sightline {

/// The level of a property that holds surfaces, such as lod2Solid.
std::optional<double> lod_of(const XmlElement& property);

/// Such a property may hold a link to a surface of another object, as for a wall that two share.
bool is_boundary(const XmlElement& property);

/// A city object, or a part or an installation of one.
struct GmlFeature {
  struct Geometry {
    const XmlElement* property;
    double lod;
    /// The type of the boundary surface or the constructive element that it belongs to, if any.
    std::string_view surface;
  };

  const XmlElement* element = nullptr;
  /// Those that are drawn.
  std::vector<Geometry> geometries;
  std::vector<GmlFeature> installations;
  std::vector<GmlFeature> parts;
  /// Nothing if it has no geometry of its own to draw.
  std::optional<double> lod;
  bool has_finer_parts = false;
};

/// Nothing if it has no surfaces, or is not to be seen today.
std::optional<GmlFeature> gml_feature(const Source& source, const XmlElement& member,
                                      const GmlSurfaces::Lookup& look_up);

}  // namespace sightline
