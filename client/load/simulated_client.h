#pragma once

#include <optional>

#include "client/core/client.h"
#include "client/core/connection.h"
#include "client/load/given_route.h"
#include "client/load/tally.h"

namespace sightline {

/// All that makes one simulated client what it is.
struct Traveller {
  ConnectionSettings connection;
  ClientSettings client;
  std::uint64_t route_seed = 1;
  /// How often it jumps to another route, anywhere in the city; zero for never.
  double teleport_every_s = 0;
  /// Above zero, it flies at this height.
  double altitude_m = 0;
  /// The width of its picture over the height, which sees 60°.
  double aspect = 16.0 / 9;
  /// If there is one it goes to and fro along that, and its seed says only where it begins.
  std::shared_ptr<const GivenRoute> given_route;
};

/// The viewer's core on a real connection, following a route along the streets. It sets off once
/// its first view is complete and the cells around it have arrived.
class SimulatedClient {
 public:
  /// `duration_s` says how long a route to ask for.
  SimulatedClient(boost::asio::io_context& network, const Traveller& traveller, double duration_s,
                  Time now);

  void step(Time now);

  bool has_failed() const { return !tally_.failures.empty(); }
  bool is_lagging() const { return !has_failed() && client_.lag().is_lagging(); }

  Tally tally() const;

 private:
  void on_update(const Update& update);
  void ask_for_route(Time now);
  void set_off_on(std::shared_ptr<const Route> route, double start_m, Time now);
  bool has_neighbourhood() const;

  const Traveller& traveller_;
  double route_length_m_;
  Tally tally_{.clients = 1};
  std::optional<Connection> connection_;  // Nothing after a failure.
  Client client_;

  std::uint64_t next_seed_;
  Time asked_for_route_at_;
  std::shared_ptr<const Route> route_;
  bool is_flying_;
  bool is_answered_ = false;
  bool has_set_off_ = false;
  double travelled_m_ = 0;
  Time joined_at_;
  Time last_step_;
  std::optional<Viewcell> cell_;
};

}  // namespace sightline
