#include "client/core/instant_asker.h"

#include <algorithm>
#include <utility>

namespace sightline {

double InstantAsker::visibility_time() const {
  return step_s_ > 0 ? step_s_ * std::max(std::ceil(latency_s_ / step_s_), 1.0) : latency_s_;
}

std::optional<Neighbourhood> InstantAsker::on_step(const Position& position, Time now) {
  speed_ = std::max(speed_limit_, glm::length(position.velocity));
  if (last_step_ && now > last_step_->second) {
    const double elapsed = seconds(now - last_step_->second);
    step_s_ += (step_s_ == 0 ? 1 : 0.2) * (elapsed - step_s_);
    speed_ = std::max(speed_,
                      glm::distance(position.eye, last_step_->first) / std::max(elapsed, step_s_));
  }
  last_step_ = {position.eye, now};
  if (waiting_since_ || now < quiet_until_) return std::nullopt;
  if (!asked_) return ask(position, now);
  if (position.eye == asked_->centre ||
      (position.velocity == Vec3(0) && asked_->contains(position.eye)))
    return std::nullopt;

  // The next set must be here before the eye, at full speed, can leave this one.
  const double lead = visibility_time() + step_s_;
  const bool is_due =
      glm::distance(Vec2(position.eye), Vec2(asked_->centre)) + speed_ * lead >=
          asked_->epsilon_m ||
      std::abs(position.eye.z + position.velocity.z * lead - asked_->centre.z) > asked_->climb_m;
  return is_due ? std::optional(ask(position, now)) : std::nullopt;
}

Neighbourhood InstantAsker::on_jump(const Vec3& eye, Time now) {
  speed_ = speed_limit_;
  last_step_.reset();
  return ask({eye}, now);
}

Neighbourhood InstantAsker::ask(const Position& position, Time now) {
  // A set must last while it travels here, and then until the next has come.
  const double valid_s = 2 * visibility_time() - step_s_;
  const double lemma = std::clamp(speed_ * valid_s, kLeastEpsilonM, kMaxEpsilonM);
  const double epsilon = fixed_epsilon_ > 0 ? fixed_epsilon_ : epsilon_step(lemma);
  // As much climb as the eye makes, on its present course, in going ε.
  const double gradient =
      std::abs(position.velocity.z) / std::max(glm::length(position.velocity), 1e-9);
  constexpr double kLeastClimbM = 0.05;
  asked_ = {position.eye, epsilon, kLeastClimbM + epsilon * gradient};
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
