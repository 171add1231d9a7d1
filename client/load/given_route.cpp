#include "client/load/given_route.h"

#include "client/core/client.h"
#include "client/core/network_thread.h"
#include "client/routes/track_file.h"
#include "common/error.h"

namespace sightline {
namespace {

/// The first update of that kind, on a connection of its own with no simulated link.
template <typename Kind>
Kind ask_once(ConnectionSettings connection, const std::optional<TourRequest>& request = {}) {
  connection.link = {};
  connection.trace = nullptr;
  NetworkThread network(connection);
  Client client(
      {}, [&](const Request& said) { network.send(said); }, Clock::now());
  if (request) client.ask_for_tour(*request);
  for (;;) {
    const Update update = network.take(std::chrono::seconds(1)).value_or(Update{});
    client.apply(update, Clock::now());
    if (const auto* answer = update.as<Kind>()) return *answer;
  }
}

}  // namespace

Welcome fetch_welcome(const ConnectionSettings& connection) {
  return ask_once<Welcome>(connection);
}

GivenRoute fetch_route(const std::filesystem::path& file, const ConnectionSettings& connection,
                       double altitude_m) {
  const Tour tour = ask_once<Tour>(connection, TourRequest{.length_m = kMaxTourLengthM,
                                                           .altitude_m = altitude_m,
                                                           .track = read_track(file)});
  if (!tour.error.empty()) throw Error("{}: {}", file.string(), tour.error);
  Digest digest = Digest::kOfNothing;
  for (const Vec3& p : tour.path)
    digest = extended(digest, fmt::format("{} {} {}\n", p.x, p.y, p.z));
  return {Route(tour.path), tour.is_flight, digest};
}

}  // namespace sightline
