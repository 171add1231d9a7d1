// The first words of a session, and what is said again when the city changes.
#pragma once

#include "server/streaming/cache/ready_piece.h"
#include "server/streaming/world.h"

namespace sightline {

/// Throws Error, for the client, if it is too old.
void check_version(std::uint32_t version);

/// The same, unless it is within the limits of the protocol.
void check_hello(const wire::Hello& hello);

/// Whether what the client holds means the same here.
bool can_resume(const wire::Hello& hello, const Snapshot& city);

/// With all that is of the world; the session adds what is its own.
wire::Welcome welcome_to(const World& world, const wire::Hello& hello);

wire::SceneChanged scene_changed(const Snapshot& city);

}  // namespace sightline
