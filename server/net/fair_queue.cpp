#include "server/net/fair_queue.h"

#include <utility>

namespace sightline {

using namespace std::chrono_literals;

namespace {

/// In place of the time at which a member joined the second line, once it has had a turn there.
constexpr Time kBegun = Time::min();

}  // namespace

FairQueue::Member::~Member() {
  if (place_) queue_.line_.erase(*place_);
  if (spare_place_) queue_.spare_line_.erase(*spare_place_);
  if (queue_.served_ == this) queue_.served_ = nullptr;
}

void FairQueue::Member::ask() {
  if (place_) return;
  start_ = std::max(start_, queue_.latest_start_);  // Idle time earns no credit.
  place_ = {start_, queue_.arrivals_++};
  asked_at_ = queue_.now_();
  queue_.line_.emplace(*place_, this);
  queue_.on_asked_();
}

void FairQueue::Member::ask_for_spare_time() {
  if (!spare_place_) spare_place_ = {queue_.now_(), queue_.arrivals_++};
  if (queue_.spare_line_.emplace(*spare_place_, this).second) queue_.on_asked_();
}

std::optional<Time> FairQueue::serve() {
  for (const Time end = now_() + 1ms; !line_.empty() || !spare_line_.empty();) {
    const Time now = now_();
    if (now >= end || now < link_free_at_) return std::max(now, link_free_at_);
    if (line_.empty()) {
      if (spare_share == 0) return now + 50ms;
      if (const Time rested = std::max(rest_until_, spare_rest_until_); now < rested) return rested;
      give_spare_turn();
      continue;
    }
    const auto next = std::ranges::find_if(line_, [&](const auto& entry) {
      return now >= rest_until_ || !entry.second->usage_.is_overdrawn(now);
    });
    if (next == line_.end()) return rest_until_;
    give_turn(*next->second);
  }
  return std::nullopt;
}

Clock::duration FairQueue::longest_spare_wait() const {
  const auto first = spare_line_.upper_bound({kBegun, arrivals_});
  return first != spare_line_.end() ? now_() - first->first.first : Clock::duration{};
}

Clock::duration FairQueue::take_mean_wait() {
  return std::exchange(waited_, {}) / std::max(std::exchange(waits_, 0), 1);
}

void FairQueue::give_turn(Member& member) {
  line_.erase(*std::exchange(member.place_, std::nullopt));
  latest_start_ = std::max(latest_start_, member.start_);
  const Time began = now_();
  if (!member.usage_.is_overdrawn(began)) {
    waited_ += began - member.asked_at_;
    ++waits_;
  }
  run(member, began);
}

void FairQueue::give_spare_turn() {
  Member& member = *spare_line_.extract(spare_line_.begin()).mapped();
  const Time began = now_();
  is_spare_turn_ = true;
  const std::optional<std::size_t> bytes = run(member, began);
  is_spare_turn_ = false;
  const Time ended = now_();
  // Timers are too coarse for a rest after each turn, so a few may come together.
  if (spare_share < 1)
    spare_rest_until_ = std::max(spare_rest_until_, ended - 5ms) +
                        from_seconds(std::min(seconds(ended - began) / spare_share, 0.2));
  if (!bytes) return;
  const bool has_asked = spare_line_.erase(*member.spare_place_) > 0;
  member.spare_place_->first = kBegun;
  if (*bytes == 0 || member.usage_.is_overdrawn(ended)) member.spare_place_.reset();
  if (has_asked) member.ask_for_spare_time();
}

/// Returns the bytes that it sent; nothing if it has been destroyed.
std::optional<std::size_t> FairQueue::run(Member& member, Time began) {
  served_ = &member;
  const std::size_t bytes = std::function(member.take_turn_)();
  const Time ended = now_();

  constexpr auto kLongTurn = 5ms;
  constexpr auto kLinkBurst = 5ms;  // Timers are late by about this much.
  const Clock::duration on_thread = ended - began;
  const auto on_link =
      from_seconds(link_bytes_per_s_ > 0 ? static_cast<double>(bytes) / link_bytes_per_s_ : 0);
  link_free_at_ = std::max(link_free_at_, ended - kLinkBurst) + on_link;
  if (std::exchange(served_, nullptr) == nullptr) return std::nullopt;
  member.usage_.charge(on_thread, ended);
  // What nobody else wanted is no reason to wait longer for a view.
  if (!is_spare_turn_) member.start_ += on_thread + on_link;
  if (member.place_) {  // It asked again before it had paid for this turn.
    line_.erase(*std::exchange(member.place_, std::nullopt));
    member.ask();
  }
  if (on_thread > kLongTurn && member.usage_.is_overdrawn(ended)) rest_until_ = ended + on_thread;
  return bytes;
}

}  // namespace sightline
