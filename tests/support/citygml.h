// The text of CityGML, for tests and benchmarks.
#pragma once

#include <fmt/core.h>

#include <string>

#include "common/geometry/geometry.h"

namespace sightline {

inline std::string gml_polygon(const Path& ring, const std::string& id = "") {
  std::string numbers;
  for (std::size_t i = 0; i <= ring.size(); ++i) {
    const Vec3& p = ring[i % ring.size()];
    numbers += fmt::format("{} {} {} ", p.x, p.y, p.z);
  }
  return fmt::format(
      "<gml:Polygon{}><gml:exterior><gml:LinearRing><gml:posList>{}</gml:posList></"
      "gml:LinearRing></gml:exterior></gml:Polygon>",
      id.empty() ? "" : " gml:id='" + id + "'", numbers);
}

/// The polygons have the ids `id`0, `id`1 and so on.
inline std::string gml_surfaces(const std::vector<Path>& faces, const std::string& id) {
  std::string text = "<gml:MultiSurface gml:id='" + id + "'>";
  for (std::size_t i = 0; i < faces.size(); ++i)
    text += "<gml:surfaceMember>" + gml_polygon(faces[i], id + std::to_string(i)) +
            "</gml:surfaceMember>";
  return text + "</gml:MultiSurface>";
}

/// <name attributes>content</name>
inline std::string xml(const std::string& name, const std::string& content,
                       const std::string& attributes = "") {
  return fmt::format("<{0} {1}>{2}</{0}>\n", name, attributes, content);
}

}  // namespace sightline
