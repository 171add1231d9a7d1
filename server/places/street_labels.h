#pragma once

#include "common/place.h"
#include "server/search/gazetteer.h"

namespace sightline {

/// A stretch of street that is any smaller on a map gets no label.
constexpr double kShortestLabelledPixels = 16;

/// Where on a map of `area` to write the names of `streets`, and at what angle, so that each is the
/// right way up and none covers another. The longest streets come first.
std::vector<Place> street_labels(const std::vector<Gazetteer::Entry>& streets, const Rect& area,
                                 double pixel_m);

}  // namespace sightline
