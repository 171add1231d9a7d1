#pragma once

#include "server/net/peer.h"

#include <list>

namespace sightline {

/// The connections of one network thread. One that has yet to say Hello takes no client's place:
/// those in their handshake have a limit of their own, and past it the oldest is dropped.
class Roster {
 public:
  /// It has an equal share of what `settings` allow all threads together.
  Roster(boost::asio::io_context& network, const ServerSettings& settings, Seats& seats,
         std::function<void(EditRequest)> edit);

  Host& host() { return host_; }
  std::size_t size() const { return handshaking_.size() + greeted_.size(); }

  /// `name` is for the log.
  void admit(std::shared_ptr<FrameChannel> channel, const std::string& name);

  /// As Peer::refresh().
  void refresh(const CityShard& city, const IdSet& removed);

  /// Tells the walkers in `city`, or with null everyone, to connect again, and then calls
  /// `on_done`. They go a few at a time, so that they do not all come back at once, and an edit
  /// that is under way is answered first; but all within ten seconds.
  void send_away(const CityShard* city, std::string reason, std::function<void()> on_done);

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
  Peers handshaking_;  // The oldest first.
  Peers greeted_;
};

}  // namespace sightline
