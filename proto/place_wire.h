// As wire.h, for places.
#pragma once

#include "common/geometry/graticule.h"
#include "common/place.h"
#include "proto/wire.h"

namespace sightline {

wire::Graticule to_wire(const Graticule& graticule);
wire::Question to_wire(const Question& question);
wire::Place to_wire(const Place& place);
wire::Track to_wire(const Track& track);

/// Each throws Error unless it is within the limits of the protocol.
Graticule from_wire(const wire::Graticule& graticule);
Question from_wire(const wire::Question& question);
Track from_wire(const wire::Track& track);
/// Its text is made printable().
Place from_wire(const wire::Place& place);

}  // namespace sightline
