// The other end of an edit. Each call makes a connection, waits for the answer, and throws Error if
// it is a refusal.
#pragma once

#include "common/net/access.h"
#include "common/net/address.h"
#include "proto/wire.h"

namespace sightline {

wire::EditorWelcome ask_about_scene(const Address& server, const Access& access);

/// When it returns, the edit is on the server's disk.
wire::EditResult send_edit(const Address& server, const Access& access, const wire::Edit& edit);

}  // namespace sightline
