// The first words of a session, and what is said again when the city changes.
#pragma once

#include "server/streaming/world.h"

namespace sightline {

/// Throws Error, for the client, unless it is within the limits of the protocol.
void check_hello(const wire::Hello& hello);

/// With all that is of the world; the session adds what is its own.
wire::Welcome welcome_to(const World& world, Dialect dialect);

void offer_places(const World& world, wire::Welcome& welcome);

wire::SceneChanged scene_changed(const Snapshot& city, Dialect dialect);

}  // namespace sightline
