#pragma once

#include <functional>
#include <map>
#include <optional>

#include "server/streaming/compute/usage.h"

namespace sightline {

/// Shares the network thread, and the server's own link, between connections.
///
/// Of those that have something to send, the next turn goes to the one that is least far ahead in
/// the time that its turns have cost, which is start-time fair queueing. So one that wants little
/// hardly waits, and the rest divide what is left equally.
///
/// A turn cannot be cut short. After a long one, overdrawn connections therefore rest for as long
/// again, and the others have the thread to themselves.
///
/// Work that can wait has a second line, which gets the time that is left. There, the first to come
/// is served until it is done: a thousand jobs that took turns would all end late, and would each
/// find the processor's caches cold.
class FairQueue {
  using Place = std::pair<Clock::duration, std::uint64_t>;
  using SparePlace = std::pair<Time, std::uint64_t>;

 public:
  class Member {
   public:
    /// `take_turn` sends at most one message, and returns its size. It may destroy this.
    Member(FairQueue& queue, std::function<std::size_t()> take_turn)
        : queue_(queue), take_turn_(std::move(take_turn)) {}
    ~Member();
    Member(const Member&) = delete;
    Member& operator=(const Member&) = delete;

    /// Joins the line, unless it is in it.
    void ask();
    /// The same for the second line. It keeps its place from turn to turn, until it has had one in
    /// which it sent nothing, or is overdrawn.
    void ask_for_spare_time();

   private:
    friend class FairQueue;

    FairQueue& queue_;
    std::function<std::size_t()> take_turn_;
    Usage usage_;
    /// Where its next turn may begin, on the line's own clock.
    Clock::duration start_{};
    Time asked_at_;
    std::optional<Place> place_;
    std::optional<SparePlace> spare_place_;
  };

  /// With a `link_bytes_per_s` of 0, bytes cost nothing. `on_asked` says that serve() has work.
  FairQueue(double link_bytes_per_s, std::function<void()> on_asked,
            std::function<Time()> now = Clock::now)
      : link_bytes_per_s_(link_bytes_per_s), on_asked_(std::move(on_asked)), now_(std::move(now)) {}

  /// Gives turns for about a millisecond. Returns when to call it again, unless nobody waits.
  std::optional<Time> serve();

  /// How long a turn was waited for, on average since the last call. The waits of the overdrawn are
  /// their own doing, and do not count.
  Clock::duration take_mean_wait();
  /// For how long the first in the second line has been there.
  Clock::duration longest_spare_wait() const;

  /// Whether the turn that is under way is from the second line.
  bool is_spare_turn() const { return is_spare_turn_; }
  /// While other threads need the cores, the second line may be given less than all that is left,
  /// or none.
  double spare_share = 1;

 private:
  void give_turn(Member& member);
  void give_spare_turn();
  std::optional<std::size_t> run(Member& member, Time began);

  double link_bytes_per_s_;
  std::function<void()> on_asked_;
  std::function<Time()> now_;
  std::map<Place, Member*> line_;
  std::map<SparePlace, Member*> spare_line_;
  bool is_spare_turn_ = false;
  Time spare_rest_until_;
  /// Null between turns, and once that member has been destroyed.
  Member* served_ = nullptr;
  Clock::duration latest_start_{};
  std::uint64_t arrivals_ = 0;
  Time link_free_at_;
  Time rest_until_;
  Clock::duration waited_{};
  int waits_ = 0;
};

}  // namespace sightline
