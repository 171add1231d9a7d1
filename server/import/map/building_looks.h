#pragma once

#include "server/import/city_plan.h"
#include "server/import/map/tags.h"

namespace sightline {

/// From the type of building, or else from what is in it, and from its material.
Look look_of(const Tags& tags);

/// From a word of OpenStreetMap's or Overture's for a type of building, in any letter case.
Use use_named(std::string_view word);

/// The usual colour of a `roof:material`.
std::optional<Paint> roofing_named(std::string_view material);

}  // namespace sightline
