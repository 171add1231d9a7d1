#pragma once

#include "server/net/peer.h"

#include <list>

namespace sightline {

/// All of a server's connections. One that has yet to say Hello takes no client's place: strangers
/// have a limit of their own, and past it the oldest is dropped.
class Roster {
 public:
  Roster(boost::asio::io_context& network, const ServerSettings& settings);

  Host& host() { return host_; }
  std::size_t size() const { return strangers_.size() + greeted_.size(); }

  /// `name` is for the log.
  void admit(std::shared_ptr<FrameChannel> channel, const std::string& name);

  /// Calls `open_door` when the next may be admitted. The door takes turns with the clients, so a
  /// server that is overloaded keeps newcomers waiting, and those who are in walk on.
  void await_room(std::function<void()> open_door);

  /// As Peer::refresh().
  void refresh(const ServedCity& city, const IdSet& removed);

  /// Tells those in `city`, or with null everyone, to connect again, and then calls `on_done`. They
  /// go a few at a time, so that they do not all come back at once, and an edit that is under way
  /// is answered first; but all within ten seconds.
  void send_away(const ServedCity* city, std::string reason, std::function<void()> on_done);

 private:
  using Peers = std::list<std::shared_ptr<Peer>>;
  struct Departure;

  std::vector<std::shared_ptr<Peer>> all() const;
  void send_some_away(const std::shared_ptr<Departure>& departure);
  void serve_turns_soon();

  boost::asio::io_context& network_;
  Host host_;
  bool is_serving_soon_ = false;
  boost::asio::steady_timer turn_timer_;
  std::list<std::function<void()>> closed_doors_;  // At most one for each listener.
  Turns::Member door_;
  Peers strangers_;  // The oldest first.
  Peers greeted_;
};

}  // namespace sightline
