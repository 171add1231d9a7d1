#pragma once

#include <filesystem>

#include "client/core/connection.h"
#include "client/core/route.h"

namespace sightline {

/// A journey from a file, which all travellers share.
struct GivenRoute {
  Route route;
  bool is_flight = false;
  /// Of its path.
  Digest digest{};
};

/// Throws Error.
Welcome fetch_welcome(const ConnectionSettings& connection);

/// Has the server set it in its city. That is done once, so that it is no part of the load. Throws
/// Error.
GivenRoute fetch_route(const std::filesystem::path& file, const ConnectionSettings& connection,
                       double altitude_m);

}  // namespace sightline
