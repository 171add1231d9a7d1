#include "server/net/turns.h"

#include <utility>

namespace sightline {

using namespace std::chrono_literals;

Turns::Member::~Member() {
  if (place_) turns_.line_.erase(*place_);
  if (turns_.served_ == this) turns_.served_ = nullptr;
}

void Turns::Member::ask() {
  if (place_) return;
  start_ = std::max(start_, turns_.latest_start_);  // Idle time earns no credit.
  place_ = {start_, turns_.arrivals_++};
  asked_at_ = turns_.now_();
  turns_.line_.emplace(*place_, this);
  turns_.on_asked_();
}

std::optional<Time> Turns::serve() {
  for (const Time end = now_() + 1ms; !line_.empty();) {
    const Time now = now_();
    if (now >= end || now < link_free_at_) return std::max(now, link_free_at_);
    const auto next = std::ranges::find_if(line_, [&](const auto& entry) {
      return now >= rest_until_ || !entry.second->account_.is_overdrawn(now);
    });
    if (next == line_.end()) return rest_until_;
    give_turn(*next->second);
  }
  return std::nullopt;
}

Clock::duration Turns::take_mean_wait() {
  return std::exchange(waited_, {}) / std::max(std::exchange(waits_, 0), 1);
}

void Turns::give_turn(Member& member) {
  line_.erase(*std::exchange(member.place_, std::nullopt));
  latest_start_ = std::max(latest_start_, member.start_);
  served_ = &member;
  const Time began = now_();
  if (!member.account_.is_overdrawn(began)) {
    waited_ += began - member.asked_at_;
    ++waits_;
  }
  const auto bytes = static_cast<double>(std::function(member.take_turn_)());
  const Time ended = now_();

  constexpr auto kLongTurn = 5ms;
  constexpr auto kLinkBurst = 5ms;  // Timers are late by about this much.
  const Clock::duration on_thread = ended - began;
  const auto on_link = from_seconds(link_bytes_per_s_ > 0 ? bytes / link_bytes_per_s_ : 0);
  link_free_at_ = std::max(link_free_at_, ended - kLinkBurst) + on_link;
  if (std::exchange(served_, nullptr) == nullptr) return;
  member.account_.charge(on_thread, ended);
  member.start_ += on_thread + on_link;
  if (member.place_) {  // It asked again before it had paid for this turn.
    line_.erase(*std::exchange(member.place_, std::nullopt));
    member.ask();
  }
  if (on_thread > kLongTurn && member.account_.is_overdrawn(ended)) rest_until_ = ended + on_thread;
}

}  // namespace sightline
