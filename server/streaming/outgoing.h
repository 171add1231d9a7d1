#pragma once

#include <optional>
#include <string>

namespace sightline {

/// A serialised wire::ServerMessage, if there is anything to say.
using Outgoing = std::optional<std::string>;

}  // namespace sightline
