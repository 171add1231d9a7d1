#include "client/viewer/pilot.h"

#include <algorithm>

namespace sightline {
namespace {

/// Returns the change of heading.
double turn(Camera& camera, const Controls& controls, double seconds) {
  constexpr double kKeyRadiansPerSecond = 1.6;
  constexpr double kSteepestPitch = 1.55;
  const double change = controls.look.x + controls.turn * kKeyRadiansPerSecond * seconds;
  camera.heading += change;
  camera.pitch = std::clamp(camera.pitch + controls.look.y, -kSteepestPitch, kSteepestPitch);
  return change;
}

/// A level unit vector, or zero.
Vec3 course(const Camera& camera, const Controls& controls) {
  const Vec2 ahead = direction_at(camera.heading);
  const Vec2 way = controls.move.x * ahead + controls.move.y * left_of(ahead);
  return {way / std::max(glm::length(way), 1.0), 0};
}

double pace(const Controls& controls) {
  return controls.hurry ? Pilot::kHurryFactor : 1;
}

}  // namespace

void Pilot::place(const Camera& start, Time now) {
  walker_ = start;
  is_touring_ = false;
  lifted_.reset();
  client_.jump_to(start.eye, now, is_flying_);
}

void Pilot::set_tour(Route route, bool is_flight) {
  tour_ = std::move(route);
  tour_is_flight_ = is_flight;
}

void Pilot::resume_tour(Time now) {
  if (!tour_) return;
  is_flying_ = tour_is_flight_;
  place({tour_->point_at(toured_m_), tour_->heading_at(toured_m_), is_flying_ ? -0.25 : 0.1}, now);
  is_touring_ = true;
  glance_ = 0;
}

void Pilot::lift(bool at_once) {
  lifted_ = walker_;
  risen_ = 0;
  if (at_once) rise(1);
}

void Pilot::advance(const Controls& controls, double seconds, Time now) {
  if (controls.toggle_freeze) is_lifted() ? lifted_.reset() : lift(false);
  if (is_lifted()) {
    client_.move_to({walker_.eye, Vec3(0), is_flying_}, now);
    return hover(controls, seconds);
  }
  if (controls.toggle_tour && !is_touring_) {
    resume_tour(now);
  } else if (controls.toggle_tour || controls.toggle_flight || controls.move != Vec3(0)) {
    is_touring_ = false;
  }
  is_flying_ ^= controls.toggle_flight;
  is_falling_ = !is_flying_ && (is_falling_ || controls.toggle_flight || controls.move != Vec3(0));
  is_touring_ ? follow_tour(controls, seconds, now) : walk(controls, seconds, now);
  walker_.eye = client_.eye();
}

void Pilot::walk(const Controls& controls, double seconds, Time now) {
  turn(walker_, controls, seconds);
  const Vec3& here = walker_.eye;
  Vec3 way = course(walker_, controls);
  if (is_flying_)
    way.z = controls.move.z + controls.move.x * std::tan(std::clamp(walker_.pitch, -1.0, 1.0));
  Vec3 velocity = way / std::max(glm::length(way), 1.0) * speed_ * pace(controls);
  Vec3 wanted = obstacles_.slide(here, here + velocity * seconds);
  if (is_flying_ || is_falling_) {
    constexpr double kFallMPerS = 40;
    const double lowest = lowest_eye_at(wanted);
    wanted.z = std::max(
        is_falling_ ? here.z - (kFallMPerS + speed_ * pace(controls)) * seconds : wanted.z, lowest);
    is_falling_ = is_falling_ && wanted.z > lowest;
    if (seconds > 0) velocity.z = (wanted.z - here.z) / seconds;
  }
  client_.move_to({wanted, velocity, is_flying_ || is_falling_}, now);
}

/// Over the ground or a roof. Where none is held, the eye is not to sink.
double Pilot::lowest_eye_at(const Vec2& p) const {
  const double limit = walker_.eye.z - Obstacles::kWalkerRadiusM;
  std::optional<double> ground = floors_.height_at(p, limit);
  if (!ground) ground = floors_.height_at(p, kInfinity);  // A slope steeper than one step.
  if (!ground)
    return is_flying_ ? std::min(walker_.eye.z, obstacles_.roof_at(p, limit) + kEyeHeightM)
                      : walker_.eye.z;
  return std::max(*ground, obstacles_.roof_at(p, limit)) + kEyeHeightM;
}

void Pilot::follow_tour(const Controls& controls, double seconds, Time now) {
  const double speed = speed_ * pace(controls);
  const double next = toured_m_ + speed * seconds;
  if (client_.move_to({tour_->point_at(next), tour_->direction_at(next) * speed, is_flying_}, now))
    toured_m_ = next;
  glance_ += turn(walker_, controls, seconds);
  walker_.heading = tour_->heading_at(toured_m_) + glance_;
}

void Pilot::hover(const Controls& controls, double seconds) {
  constexpr double kRiseSeconds = 1.2;
  if (risen_ < 1) return rise(std::min(risen_ + seconds / kRiseSeconds, 1.0));
  turn(*lifted_, controls, seconds);
  const double speed =
      pace(controls) * std::clamp(lifted_->eye.z - walker_.eye.z, 20.0, 2000.0) / 2;
  lifted_->eye += (course(*lifted_, controls) + Vec3{0, 0, controls.move.z}) * speed * seconds;
  lifted_->eye.z = std::max(lifted_->eye.z, walker_.eye.z);
}

void Pilot::rise(double share) {
  constexpr double kHeightM = 330;
  constexpr double kBackM = 330;
  constexpr double kPitch = -0.68;
  risen_ = share;
  const double eased = glm::smoothstep(0.0, 1.0, share);
  lifted_->eye =
      walker_.eye + Vec3{-kBackM * eased * eased * direction_at(walker_.heading), kHeightM * eased};
  lifted_->pitch = glm::mix(walker_.pitch, kPitch, eased);
}

}  // namespace sightline
