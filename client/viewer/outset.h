#pragma once

#include <filesystem>

#include "client/core/wayfinder.h"

namespace sightline {

using Announce = std::function<void(const std::string&)>;

/// Where a walk begins, as the flags say.
struct Outset {
  Spot spot;
  /// LAT,LON or a name, in place of the spot's eye.
  std::string at;
  /// A file that takes the place of the tour.
  std::filesystem::path route;
};

/// Has `wayfinder` go there, and gives `on_found` any place that was named. All must outlive the
/// client. Throws Error if the route cannot be read. So will Client::apply(), unless `at` is
/// clearly one place.
void set_out(const Outset& outset, Client& client, Wayfinder& wayfinder,
             const std::function<void(const Place&)>& on_found);

/// "address, 1204 Genève"
std::string kind_and_town(const Place& place);

}  // namespace sightline
