#pragma once

#include <optional>

#include "client/core/client.h"
#include "client/core/connection.h"
#include "client/load/chronicle.h"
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
  /// It leaves so long after it has joined, if the run has not ended.
  double stay_s = kInfinity;
};

/// Hears of all that happens to travellers, each by its number.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void on_welcome(const Welcome& welcome) = 0;
  virtual void on_event(std::size_t traveller, const Event& event) = 0;
  virtual void on_leaving(std::size_t traveller, const Tally& tally) = 0;
};

/// The viewer's core on a real connection, following a route along the streets. It sets off once
/// its first view is complete and the cells around it have arrived.
class SimulatedClient {
 public:
  /// `duration_s` says how long a route to ask for.
  SimulatedClient(boost::asio::io_context& network, const Traveller& traveller, std::size_t number,
                  Observer& observer, double duration_s, Time now);

  void step(Time now);

  bool has_failed() const { return !tally_.failures.empty(); }
  bool is_lagging() const { return connection_ && client_.lag().is_lagging(); }

  /// Unless it has left already.
  void leave();

 private:
  void on_update(const Update& update);
  void ask_for_route(Time now);
  void set_off_on(std::shared_ptr<const Route> route, double start_m, Time now);
  bool has_neighbourhood() const;
  std::size_t lacking_bases() const;
  void count(const Update& update, std::size_t lacked_before);
  void follow(Time now);
  void complete_tally();

  const Traveller& traveller_;
  std::size_t number_;
  Observer& observer_;
  double route_length_m_;
  Tally tally_{.clients = 1};
  std::optional<Connection> connection_;  // Nothing once it has left.
  Client client_;
  Chronicle chronicle_;

  std::uint64_t next_seed_;
  Time asked_for_route_at_;
  std::shared_ptr<const Route> route_;
  bool is_flying_;
  bool is_answered_ = false;
  bool has_set_off_ = false;
  /// Of the last interruption.
  bool is_trace_at_fault_ = false;
  double cell_size_m_ = 0;
  double travelled_m_ = 0;
  Time joined_at_;
  Time last_step_;
  std::optional<Viewcell> cell_;
};

}  // namespace sightline
