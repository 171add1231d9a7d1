// Where to put a visitor.
#pragma once

#include "common/place.h"
#include "server/places/city_view.h"

namespace sightline {

struct StreetSegment {
  Vec2 from;
  Vec2 to;
  std::string name;
};

/// These look for streets within this distance.
constexpr double kViewpointReachM = 100;
using Streets = std::vector<StreetSegment>;

/// Sets the eye and the heading of `place`: on the first of `streets` that is open there, looking
/// along it; or else in the open, as near to its point as can be.
void stand_at(Place& place, const CityView& city, const Streets& streets,
              const Checkpoint& checkpoint);

/// The same, and the point is then moved ahead, where it can be seen.
void look_along(Place& place, const CityView& city, const Streets& streets,
                const Checkpoint& checkpoint);

/// Far enough away to see `building` if one is given, or else any building that the point is in, or
/// else the point; and facing that. The point is raised onto the building.
void stand_before(Place& place, std::optional<ObjectId> building, const CityView& city,
                  const Streets& streets, const Checkpoint& checkpoint);

/// Whether `p` is in the building, or at a door in its wall.
bool covers(const Object& building, const Vec2& p);

}  // namespace sightline
