#include "client/core/instant_asker.h"

#include <algorithm>
#include <utility>

namespace sightline {
namespace {

/// A unit vector, or zero.
Vec3 course_of(const Position& position) {
  return position.velocity / std::max(glm::length(position.velocity), 1e-9);
}

}  // namespace

double InstantAsker::visibility_time() const {
  return step_s_ > 0 ? step_s_ * std::max(std::ceil(latency_s_ / step_s_), 1.0) : latency_s_;
}

std::optional<Neighbourhood> InstantAsker::on_step(const Position& position, Time now) {
  speed_ = std::max(speed_limit_, glm::length(position.velocity));
  if (last_step_ && now > last_step_->second) {
    const double elapsed = seconds(now - last_step_->second);
    // A hidden tab takes no steps, and that says nothing of the next.
    step_s_ += (step_s_ == 0 ? 1 : 0.2) * (std::min(elapsed, 1.0) - step_s_);
    speed_ = std::max(speed_,
                      glm::distance(position.eye, last_step_->first) / std::max(elapsed, step_s_));
  }
  last_step_ = {position.eye, now};
  if (waiting_since_ || now < quiet_until_) return std::nullopt;
  if (!asked_) return ask(position, now);
  if (position.eye == asked_from_) return std::nullopt;
  // The next set must be here before the eye, at full speed, can leave this one.
  const Vec3 soon = position.eye + course_of(position) * speed_ * (visibility_time() + step_s_);
  return asked_->contains(soon) && asked_->contains(position.eye)
             ? std::nullopt
             : std::optional(ask(position, now));
}

Neighbourhood InstantAsker::on_jump(const Vec3& eye, Time now) {
  speed_ = speed_limit_;
  last_step_.reset();
  return ask({eye}, now);
}

Neighbourhood InstantAsker::ask(const Position& position, Time now) {
  // A set must last while it travels here, and then until the next has come. It is centred ahead of
  // the eye, which then crosses nearly all of it and not half.
  constexpr double kAhead = 0.9;
  const double usual_speed = std::max(speed_limit_, glm::length(position.velocity));
  const double way_m =
      std::max(speed_ * (2 * visibility_time() + step_s_), usual_speed * kLeastIntervalS);
  const double lemma = std::clamp(way_m / (1 + kAhead), kLeastEpsilonM, kMaxEpsilonM);
  const double epsilon = fixed_epsilon_ > 0 ? fixed_epsilon_ : lemma;
  // As much climb as the eye makes, on its present course, in going ε.
  constexpr double kLeastClimbM = 0.05;
  const Vec3 course = course_of(position);
  asked_ = {position.eye + kAhead * epsilon * course, epsilon,
            kLeastClimbM + epsilon * std::abs(course.z)};
  asked_from_ = position.eye;
  waiting_since_ = now;
  return *asked_;
}

void InstantAsker::on_answer(const InstantSet& answer, Time now) {
  if (!waiting_since_ || answer.region.centre != asked_->centre)
    return;  // It was asked for before a jump.
  const double latency = seconds(now - *std::exchange(waiting_since_, std::nullopt));
  // Quick to rise and slow to fall: too small an ε is worse than too large.
  latency_s_ += (latency > latency_s_ ? 0.5 : 0.1) * (latency - latency_s_);
  if (answer.is_declined) {
    asked_.reset();
    quiet_until_ = now + std::chrono::seconds(3);
  }
}

}  // namespace sightline
