// The editor's end of the protocol. Each call blocks, and throws Error with the server's reason.
#pragma once

#include <functional>

#include "common/net/access.h"
#include "common/net/address.h"
#include "proto/wire.h"

namespace sightline {

/// When it returns, the edit is on the server's disk.
wire::EditResult send_edit(const Address& server, const Access& access, const wire::Edit& edit);

/// The same for what `make` gives, in the coordinates of the scene. It is called again if the
/// server loads an import with other coordinates meanwhile.
wire::EditResult send_addition(
    const Address& server, const Access& access,
    const std::function<wire::Addition(const wire::EditorWelcome&)>& make);

}  // namespace sightline
