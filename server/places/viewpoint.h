// Where to put a visitor.
#pragma once

#include "common/place.h"
#include "server/places/city_view.h"
#include "server/places/gazetteer.h"

namespace sightline {

/// Both look for streets within this distance.
constexpr double kViewpointReachM = 100;
using Streets = std::span<const Gazetteer::Segment>;

/// Sets the eye and the heading of `place`: on the first of `streets` that is open there, looking
/// along it; or else in the open, as near to its point as can be.
void stand_at(Place& place, const CityView& city, Streets streets, const Checkpoint& checkpoint);

/// The same, but far enough away to see `building` if one is given, or else any building that the
/// point is in; and facing that.
void stand_before(Place& place, std::optional<ObjectId> building, const CityView& city,
                  Streets streets, const Checkpoint& checkpoint);

}  // namespace sightline
