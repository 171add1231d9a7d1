// Between the Earth and a scene.
#pragma once

#include <string>

#include "common/geometry/graticule.h"
#include "common/place.h"

namespace sightline {

/// Nothing for a city that has no place on Earth. `crs` is as in CityInfo.
std::optional<Graticule> graticule_of(const std::string& crs, const Vec2& centre);

/// Longitude and latitude, from text such as "46.2044, 6.1432" or 46°12'16"N 6°08'36"E. Nothing
/// if it is not of that form; its numbers may be out of range.
std::optional<Vec2> parse_lat_lon(std::string_view text);

/// Throws an Error, which says where the city is, unless that is in its surroundings.
Vec2 point_near_city(const std::optional<Graticule>& graticule, const Rect& city,
                     const Vec2& lon_lat);

}  // namespace sightline
