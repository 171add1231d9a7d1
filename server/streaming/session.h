#pragma once

#include "server/streaming/place_guide.h"
#include "server/streaming/send/send_queue.h"
#include "server/streaming/tour_guide.h"

namespace sightline {

/// One client's messages, in and out. It has no socket, clock or queue of its own: the network asks
/// for a message only when it can send one, so each is chosen as late as possible.
///
///     in  --> ViewPlan --> compute/      which sets it should have
///                |
///     out <-- SendQueue <-- cache/       which of their pieces goes next
///                |
///             Ledger <-- Evictor         what it holds
class Session {
 public:
  /// `hello` has passed check_hello(). `wake` says that next_message() may have something new.
  Session(const World& world, const wire::Hello& hello, const std::function<void()>& wake);

  /// Both throw an Error, whose text is for the client, if the connection has to end.
  void receive(const wire::ClientMessage& message, Time now);
  Outgoing next_message(Time now, bool may_refine = true);

  /// Whether the last next_message() had only finer pieces and textures left to look at, and was
  /// not allowed to.
  bool has_put_off_detail() const { return window_.is_open() && queue_.has_put_off_detail(); }

  /// For when nothing has been sent for World::heartbeat. Nothing before the Welcome.
  Outgoing heartbeat();

  /// The world has a new snapshot, without the `removed` nodes, or its sampled sets have
  /// improved. Each cell that this changes is sent again, and its old set released only once the
  /// new one is all there.
  void refresh(const IdSet& removed, Time now);

 private:
  void take_inventory(const wire::Inventory& part);
  void set_tolerance(double radians, Time now);
  Outgoing reply(Time now);
  Outgoing stream(Time now, bool may_refine);

  const World& world_;
  /// Of the workers' time.
  Usage usage_;
  Ledger ledger_;
  ViewPlan plan_;
  SendQueue queue_;
  SendWindow window_;
  TourGuide tours_;
  PlaceGuide places_;
  /// Until it has been answered.
  std::unique_ptr<const wire::Hello> hello_;
  bool awaits_inventory_;
  bool has_tolerance_;
  bool owes_accuracy_;
  /// The last that the client was told of.
  std::uint64_t revision_ = 0;
};

}  // namespace sightline
