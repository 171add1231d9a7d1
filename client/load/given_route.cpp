#include "client/load/given_route.h"

#include "client/core/client.h"
#include "client/core/network_thread.h"
#include "client/routes/track_file.h"
#include "common/error.h"

namespace sightline {

GivenRoute fetch_route(const std::filesystem::path& file, ConnectionSettings connection,
                       double altitude_m) {
  const TourRequest request{
      .length_m = kMaxTourLengthM, .altitude_m = altitude_m, .track = read_track(file)};
  connection.link = {};
  NetworkThread network(connection);
  Client client(
      {}, [&](const Request& said) { network.send(said); }, Clock::now());
  client.ask_for_tour(request);
  for (;;) {
    const Update update = network.take(std::chrono::seconds(1)).value_or(Update{});
    client.apply(update, Clock::now());
    const auto* tour = update.as<Tour>();
    if (tour == nullptr) continue;
    if (!tour->error.empty()) throw Error("{}: {}", file.string(), tour->error);
    return {Route(tour->path), tour->is_flight};
  }
}

}  // namespace sightline
