#include "client/core/pilot.h"

#include <algorithm>
#include <utility>

namespace sightline {
namespace {

/// Returns the change of heading.
double turn(Camera& camera, const Steering& steering, double seconds) {
  constexpr double kKeyRadiansPerSecond = 1.6;
  constexpr double kSteepestPitch = 1.55;
  const double change = steering.look.x + steering.turn * kKeyRadiansPerSecond * seconds;
  camera.heading += change;
  camera.pitch = std::clamp(camera.pitch + steering.look.y, -kSteepestPitch, kSteepestPitch);
  return change;
}

/// A level unit vector, or zero.
Vec3 course(const Camera& camera, const Steering& steering) {
  const Vec2 ahead = direction_at(camera.heading);
  const Vec2 way = steering.move.x * ahead + steering.move.y * left_of(ahead);
  return {way / std::max(glm::length(way), 1.0), 0};
}

double pace(const Steering& steering) {
  return steering.hurry ? Pilot::kHurryFactor : 1;
}

}  // namespace

void Pilot::apply(const Update& update) {
  obstacles_.apply(update);
  floors_.apply(update);
  if (const auto* welcome = update.as<Welcome>()) start_ground_z_ = welcome->start.z - kEyeHeightM;
}

double Pilot::height_m() const {
  const double ground = floors_.height_at(client_.eye(), kInfinity).value_or(start_ground_z_);
  return std::max(camera().eye.z - ground, kEyeHeightM);
}

const VisibleSet* Pilot::shown_set() const {
  const VisibleSet* cell = client_.holdings().cell_at(client_.eye());
  return is_lifted() && cell != nullptr && cell->is_complete() ? cell : client_.view();
}

void Pilot::toggle_flight() {
  is_touring_ = false;
  is_falling_ = std::exchange(is_flying_, !is_flying_);
}

void Pilot::place(const Camera& start, Time now) {
  walker_ = start;
  is_touring_ = is_falling_ = false;
  lifted_.reset();
  client_.look_on_moving(walker_.gaze(aspect_));
  client_.jump_to(start.eye, now, is_flying_);
}

void Pilot::set_tour(Route route, bool is_flight, bool keeps_place) {
  if (!keeps_place) toured_m_ = 0;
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

void Pilot::toggle_tour(Time now) {
  if (!std::exchange(is_touring_, false)) resume_tour(now);
}

void Pilot::toggle_lift(bool at_once) {
  if (is_lifted()) return lifted_.reset();
  lifted_ = walker_;
  rise(at_once ? 1 : 0);
}

void Pilot::advance(const Steering& steering, double seconds, Time now) {
  if (is_lifted()) {
    client_.move_to({walker_.eye, Vec3(0), is_flying_}, now);
    return hover(steering, seconds);
  }
  if (steering.move != Vec3(0)) {
    is_touring_ = false;
    is_falling_ = !is_flying_;
  }
  is_touring_ ? follow_tour(steering, seconds, now) : walk(steering, seconds, now);
  walker_.eye = client_.eye();
}

void Pilot::walk(const Steering& steering, double seconds, Time now) {
  turn(walker_, steering, seconds);
  const Vec3& here = walker_.eye;
  Vec3 way = course(walker_, steering);
  if (is_flying_)
    way.z = steering.move.z + steering.move.x * std::tan(std::clamp(walker_.pitch, -1.0, 1.0));
  Vec3 velocity = way / std::max(glm::length(way), 1.0) * speed_ * pace(steering);
  Vec3 wanted = obstacles_.slide(here, here + velocity * seconds);
  if (is_flying_ || is_falling_) {
    constexpr double kFallMPerS = 40;
    const double lowest = lowest_eye_at(wanted);
    wanted.z = std::max(
        is_falling_ ? here.z - (kFallMPerS + speed_ * pace(steering)) * seconds : wanted.z, lowest);
    is_falling_ = is_falling_ && wanted.z > lowest;
    if (seconds > 0) velocity.z = (wanted.z - here.z) / seconds;
  }
  client_.look_on_moving(walker_.gaze(aspect_));
  const bool has_moved = client_.move_to({wanted, velocity, is_flying_ || is_falling_}, now);
  is_falling_ = is_falling_ || (!has_moved && !is_flying_);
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

void Pilot::follow_tour(const Steering& steering, double seconds, Time now) {
  const double speed = speed_ * pace(steering);
  const double next = toured_m_ + speed * seconds;
  glance_ += turn(walker_, steering, seconds);
  walker_.heading = tour_->heading_at(next) + glance_;
  client_.look_on_moving(walker_.gaze(aspect_));
  if (client_.move_to({tour_->point_at(next), tour_->direction_at(next) * speed, is_flying_}, now))
    toured_m_ = next;
  walker_.heading = tour_->heading_at(toured_m_) + glance_;
}

void Pilot::hover(const Steering& steering, double seconds) {
  constexpr double kRiseSeconds = 1.2;
  if (risen_ < 1) return rise(std::min(risen_ + seconds / kRiseSeconds, 1.0));
  turn(*lifted_, steering, seconds);
  const double speed =
      pace(steering) * std::clamp(lifted_->eye.z - walker_.eye.z, 20.0, 2000.0) / 2;
  lifted_->eye += (course(*lifted_, steering) + Vec3{0, 0, steering.move.z}) * speed * seconds;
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
