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

/// `camera` with `sign` times all of `change` added.
Camera changed(const Camera& camera, const Camera& change, double sign = 1) {
  return {camera.eye + sign * change.eye, camera.heading + sign * change.heading,
          camera.pitch + sign * change.pitch};
}

}  // namespace

void Pilot::apply(const Update& update) {
  // An edit may take away the roof that a walker is on.
  const auto* release = update.as<Release>();
  const bool was_standing = release != nullptr && !release->objects.empty() && !is_flying_ &&
                            !is_touring_ && around_.supports(walker_.eye);
  around_.apply(update);
  if (was_standing && !around_.supports(walker_.eye)) is_falling_ = true;
}

double Pilot::height_m() const {
  return std::max(camera().eye.z - around_.ground_z(), kEyeHeightM);
}

const VisibleSet* Pilot::shown_set() const {
  const VisibleSet* cell = client_.holdings().cell_at(client_.eye());
  return is_lifted() && cell != nullptr && cell->is_complete() ? cell : client_.view();
}

void Pilot::toggle_flight() {
  constexpr double kClimbM = 40;
  constexpr double kPitch = -0.3;
  is_touring_ = false;
  is_falling_ = std::exchange(is_flying_, !is_flying_);
  lifted_.reset();
  glide_to({walker_.eye + Vec3{0, 0, is_flying_ ? kClimbM : 0}, walker_.heading,
            is_flying_ ? kPitch : 0});
}

void Pilot::place(const Camera& start, bool is_flying, Time now) {
  walker_ = start;
  is_flying_ = is_flying;
  is_touring_ = is_falling_ = false;
  glide_ = {};
  lifted_.reset();
  around_.follow(start.eye);
  client_.look_on_moving(walker_.gaze(aspect_));
  client_.jump_to(start.eye, now, is_flying_);
}

void Pilot::glide_to(const Camera& goal) {
  is_touring_ = false;
  glide_ = changed(goal, camera(), -1);
  glide_.heading = std::remainder(glide_.heading, 2 * std::numbers::pi);
  glide_s_ = 0.4;
}

void Pilot::set_tour(Route route, bool is_flight, double start_m) {
  tour_ = std::move(route);
  tour_is_flight_ = is_flight;
  toured_m_ = start_m;
}

void Pilot::resume_tour(Time now, const std::optional<Camera>& view) {
  if (!tour_) return;
  const double heading = tour_->heading_at(toured_m_);
  glance_ = view ? std::remainder(view->heading - heading, 2 * std::numbers::pi) : 0;
  place({tour_->point_at(toured_m_), heading + glance_,
         view              ? view->pitch
         : tour_is_flight_ ? -0.25
                           : 0.1},
        tour_is_flight_, now);
  glide_ = {.heading = -glance_};
  glide_s_ = 0.7;
  is_touring_ = true;
  held_s_ = 0;
}

bool Pilot::is_tour_blocked() const {
  constexpr int kLookAheadM = 24;
  constexpr double kSlackM = 0.5;
  // The steps overlap, as one that begins within a wall is let out of it.
  for (int ahead = 0; tour_ && ahead < kLookAheadM; ahead += 2) {
    const Vec3 to = tour_->point_at(toured_m_ + ahead + 3);
    const Vec3 end = around_.move(tour_->point_at(toured_m_ + ahead), to, false);
    if (glm::distance(Vec2(end), Vec2(to)) > kSlackM || end.z > to.z + 2 * kSlackM) return true;
  }
  return false;
}

void Pilot::toggle_lift(bool at_once) {
  glide_ = {};
  if (is_lifted()) return lifted_.reset();
  lifted_ = walker_;
  rise(at_once ? 1 : 0);
}

void Pilot::lift_to(const Camera& relative) {
  lifted_ = {walker_.eye + relative.eye, relative.heading, relative.pitch};
  glide_ = {};
  risen_ = 1;
}

bool Pilot::can_pan_from(const Vec2& pointer) const {
  const bool is_free = is_lifted() || (is_flying_ && !is_touring_);
  return is_free && height_m() > 2 * kEyeHeightM && can_grab(camera(), pointer, aspect_);
}

void Pilot::advance(const Steering& steering, double seconds, Time now) {
  around_.follow(walker_.eye);
  take_gestures(steering.gestures);
  if (is_lifted()) {
    client_.move_to({walker_.eye, Vec3(0), is_flying_}, now);
    return hover(steering, seconds);
  }
  if (steering.move != Vec3(0)) {
    if (std::exchange(is_touring_, false)) glide_ = {};
    is_falling_ = !is_flying_;
  }
  is_touring_ ? follow_tour(steering, seconds, now) : roam(steering, seconds, now);
  walker_.eye = client_.eye();
}

void Pilot::take_gestures(const Gestures& gestures) {
  constexpr double kMetresEachZoom = 12;
  if (!gestures.any()) return;
  if (is_flying_ || is_lifted()) {
    const bool was_touring = is_touring_;
    glide_to(after(gestures, changed(camera(), glide_), around_.ground_z(), aspect_));
    is_touring_ = was_touring && is_lifted();
  } else {
    glance_ += turn(walker_, {.look = gestures.orbit}, 0);
    if (gestures.zoom == 0) return;
    glide_.eye += Vec3{kMetresEachZoom * gestures.zoom * direction_at(walker_.heading), 0};
    is_touring_ = false;
  }
  // A wheel goes by notches, but the ground must keep up with a finger.
  glide_s_ = gestures.zoom != 0 ? 0.12 : 0.04;
}

/// It slows as it nears its end.
Camera Pilot::next_of_glide(double seconds) const {
  const bool is_at_its_end = glm::length(glide_.eye) < 0.01 * height_m() &&
                             std::abs(glide_.heading) + std::abs(glide_.pitch) < 0.005;
  return changed({}, glide_, is_at_its_end ? 1 : 1 - std::exp(-seconds / glide_s_));
}

void Pilot::roam(const Steering& steering, double seconds, Time now) {
  constexpr double kFallMPerS = 40;
  // So the ground seems to pass at one pace from any height.
  constexpr double kHeightsEachSecond = 0.6;
  turn(walker_, steering, seconds);
  const Vec3 here = walker_.eye;
  const double by_height = is_flying_ && !keeps_speed_ ? kHeightsEachSecond * height_m() : 0;
  const double speed = std::max(speed_, by_height) * pace(steering);
  Vec3 way = course(walker_, steering);
  if (is_flying_) way.z = steering.move.z;
  if (steering.move.z != 0) glide_.eye.z = 0;
  Vec3 velocity = way / std::max(glm::length(way), 1.0) * speed;

  const Camera glide = next_of_glide(seconds);
  const bool glides = glide.eye != Vec3(0);
  is_falling_ = is_falling_ || (glides && !is_flying_);
  Vec3 aim = here + velocity * seconds + glide.eye;
  if (is_falling_) aim.z = here.z - (kFallMPerS + speed + height_m()) * seconds;
  const Vec3 wanted = aim != here || is_flying_ ? around_.move(here, aim, !is_flying_) : here;
  if (seconds > 0) {
    if (glides) velocity = (wanted - here) / seconds;
    velocity.z = (wanted.z - here.z) / seconds;
  }
  is_falling_ = is_falling_ && (seconds > 0 ? wanted.z < aim.z + 1e-6 : !around_.supports(wanted));
  const Camera next = changed(walker_, glide);
  client_.look_on_moving(next.gaze(aspect_));
  if (!client_.move_to({wanted, velocity, is_flying_ || is_falling_}, now)) {
    is_falling_ = !is_flying_;
    return;
  }
  walker_ = next;
  glide_ = changed(glide_, glide, -1);
}

void Pilot::follow_tour(const Steering& steering, double seconds, Time now) {
  const double speed = held_s_ > 0 ? 0 : speed_ * pace(steering);
  const double next = toured_m_ + speed * seconds;
  // Having set off facing another way, it turns to the tour's.
  const double turned = held_s_ > 0 ? 0 : next_of_glide(seconds).heading;
  if (client_.view() != nullptr) held_s_ -= seconds;
  glide_.heading -= turned;
  glance_ += turned + turn(walker_, steering, seconds);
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
  const Camera glide = next_of_glide(seconds);
  lifted_ = changed(*lifted_, glide);
  glide_ = changed(glide_, glide, -1);
  const double speed =
      pace(steering) * std::clamp(lifted_->eye.z - walker_.eye.z, 20.0, 2000.0) / 2;
  lifted_->eye += (course(*lifted_, steering) + Vec3{0, 0, steering.move.z}) * speed * seconds;
  lifted_->eye.z = std::clamp(lifted_->eye.z, walker_.eye.z, walker_.eye.z + kMaxAltitudeM);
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
