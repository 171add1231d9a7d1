#pragma once

#include <nlohmann/json_fwd.hpp>

#include "server/import/read/xml_stream.h"

namespace sightline {

/// All that a CityGML feature says of itself, apart from its geometry and its parts, as an object.
/// Generic attributes go by their own names, and a name that comes twice has a list.
nlohmann::json gml_attributes(const XmlElement& feature);

}  // namespace sightline
