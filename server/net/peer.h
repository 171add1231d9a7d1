#pragma once

#include "common/net/frame_stream.h"

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "common/net/token_bucket.h"
#include "server/net/capacity.h"
#include "server/net/edit_queue.h"
#include "server/net/fair_queue.h"
#include "server/net/server.h"
#include "server/net/traffic.h"
#include "server/streaming/session.h"

namespace sightline {

class CityShard;

/// What the connections of one network thread share.
struct Host {
  const ServerSettings& settings;
  /// Those in force now.
  Credentials credentials;
  /// As EditQueue::add(), which answers on another thread.
  std::function<void(EditRequest)> edit;
  Seats& seats;
  FairQueue queue;
  Traffic traffic;
  Saturation saturation;
  /// The one that newcomers get.
  CityShard* city = nullptr;
};

/// One connection: checks its token and its limits, and carries frames between its channel and its
/// Session, or the editor. Whatever goes wrong ends this connection alone, with a Goodbye that says
/// why. At most one frame waits to be sent.
class Peer : public std::enable_shared_from_this<Peer> {
 public:
  /// Messages a second, beyond one for each frame sent. Twice as many may come in a burst.
  static constexpr double kMaxMessageRate = 2000;

  enum class Retry { kNo, kWelcome, kWithToken };

  Peer(boost::asio::io_context& network, std::shared_ptr<FrameChannel> channel, Host& host,
       std::string name);

  /// The peer keeps itself alive until its connection ends, and calls `on_end` once when it does.
  /// Before that it calls `on_greeted`, if its first message admits it.
  void start(std::function<void()> on_greeted, std::function<void()> on_end);

  void say_goodbye(const std::string& reason, Retry retry, Clock::duration pause = {});

  /// The same, for a fault or a limit: it is logged and counted.
  void dismiss(const std::string& reason, Retry retry = Retry::kNo);

  /// As Session::refresh(), if it is in that city or is waiting for it.
  void refresh(const CityShard& city, const IdSet& removed);

  bool is_handshaking() const { return role_ == Role::kHandshaking; }
  /// Null but for a walker. An editor stays through a reload.
  const CityShard* city() const { return city_; }
  bool awaits_edit() const { return role_ == Role::kWaitingEditor; }

 private:
  enum class Role { kHandshaking, kWalker, kEditor, kWaitingEditor };

  void watch(Time deadline);
  void on_watch();
  void on_frame(std::string_view payload);
  bool is_ahead(const wire::ClientMessage& message) const;
  void take_early_hello();
  void handle(const wire::ClientMessage& message);
  bool greet_walker(const wire::Hello& hello);
  void turn_away();
  void greet_editor(const wire::EditorHello& hello);
  void require_admin_token() const;
  void edit(const wire::ClientMessage& message);
  std::size_t send(const std::string& payload);
  void ask_for_turn();
  std::size_t take_turn();
  void end();

  Host& host_;
  CityShard* city_ = nullptr;
  std::string name_;
  Role role_ = Role::kHandshaking;
  /// From a client that knows of more edits than this server yet does. To start it afresh would
  /// cost a second download.
  std::optional<wire::ClientMessage> early_hello_;
  TokenBucket messages_{kMaxMessageRate, 2 * kMaxMessageRate};
  Time heard_at_;
  Time sent_at_;
  boost::asio::steady_timer watchdog_;
  std::shared_ptr<FrameChannel> stream_;
  // Only for an editor: what it said, and what it was told.
  std::string admin_token_;
  std::string crs_;
  // Only for a walker, and until the connection ends.
  std::optional<Session> session_;
  std::optional<FairQueue::Member> place_;
  std::function<void()> on_greeted_;
  std::function<void()> on_end_;  // Empty once it has ended.
};

}  // namespace sightline
