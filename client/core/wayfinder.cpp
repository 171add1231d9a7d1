#include "client/core/wayfinder.h"

#include <algorithm>

namespace sightline {
namespace {

/// The heading and the pitch that put `target` in the middle of the picture.
Camera facing(const Vec3& eye, const Vec3& target) {
  const Vec3 way = target - eye;
  return {eye, std::atan2(way.y, way.x), std::atan2(way.z, glm::length(Vec2(way)))};
}

/// Low down, only the place's own viewpoint is known to see it. From over the roofs, one stands
/// back until it is not too far below.
Vec3 eye_for(const Place& place, double lift_m) {
  constexpr double kOverTheRoofsM = 30;
  constexpr double kBackEachMetreUp = 1.3;
  const double apart_m = glm::distance(Vec2(place.eye), Vec2(place.point));
  const double back_m = kBackEachMetreUp * lift_m;
  if (back_m <= apart_m || (lift_m < kOverTheRoofsM && apart_m > 5))
    return place.eye + Vec3{0, 0, lift_m};
  return {Vec2(place.point) - back_m * direction_at(place.heading), place.eye.z + lift_m};
}

bool is_a_position(const Place& place) {
  return place.kind == "position";
}

}  // namespace

void Wayfinder::apply(const Update& update, Time now) {
  if (const auto* change = update.as<SceneChanged>()) {
    welcome_.revision = change->revision;
    is_request_outdated_ = is_tour_outdated_ = true;
  }
  if (const auto* welcome = update.as<Welcome>()) {
    const Welcome before = std::exchange(welcome_, *welcome);
    const bool has_changed = has_joined_ && before.revision.digest != welcome->revision.digest;
    is_tour_outdated_ = is_tour_outdated_ || has_changed;
    if (has_changed && !welcome->is_resumed) carry_over(before, now);
  }
  if (const auto* tour = update.as<Tour>();
      tour != nullptr && tour->number == last_request_ && on_tour_)
    std::exchange(on_tour_, nullptr)(*tour, now);
  if (update.as<NearSolids>() != nullptr) looked_ahead_at_m_ = kInfinity;
  // An edit may put up a building round the visitor.
  if (!has_joined_ || on_tour_ || !encloses(update, client_.eye())) return;
  if (!pilot_.is_touring()) return free_the_eye(client_.eye());
  if (is_tour_outdated_) tour_from_here(tour_altitude_m_.value_or(0));
}

void Wayfinder::look_ahead() {
  constexpr double kEveryM = 2;
  if (!is_tour_outdated_ || on_tour_ || !pilot_.is_touring() ||
      std::abs(pilot_.toured_m() - looked_ahead_at_m_) < kEveryM)
    return;
  looked_ahead_at_m_ = pilot_.toured_m();
  if (pilot_.is_tour_blocked()) tour_from_here(tour_altitude_m_.value_or(0));
}

/// A new import of the same place may have other coordinates. Anything else is another city.
void Wayfinder::carry_over(const Welcome& before, Time now) {
  const Camera& walker = pilot_.walker();
  const std::optional<Vec2> p =
      before.graticule && welcome_.graticule
          ? welcome_.graticule->point_at(before.graticule->lon_lat_of(walker.eye))
          : std::nullopt;
  const bool was_touring = pilot_.is_touring();
  target_.reset();
  if (p && plan(welcome_.scene_bounds).contains(*p)) {
    const double rise_m = welcome_.scene_bounds.min.z - before.scene_bounds.min.z;
    pilot_.place({{*p, walker.eye.z + rise_m}, walker.heading, walker.pitch}, pilot_.is_flying(),
                 now);
    pilot_.settle();
    return was_touring ? tour_from_here(tour_altitude_m_.value_or(0)) : free_the_eye(walker.eye);
  }
  pilot_.place({welcome_.start, welcome_.start_heading_radians}, false, now);
  go_to({.flies = was_touring && tour_altitude_m_ > 0, .tours = was_touring && !track_});
  tell_(News::kOtherCity, "");
}

void Wayfinder::ask(TourRequest request, OnTour on_tour) {
  request.number = ++last_request_;
  on_tour_ = std::move(on_tour);
  asked_altitude_m_ = request.altitude_m;
  is_request_outdated_ = false;
  client_.ask_for_tour(request);
}

TourRequest Wayfinder::tour_request(double altitude_m) const {
  constexpr double kLookAheadM = 100;
  const double walk_m = std::min(settings_.walk_m + kLookAheadM, 10'000.0);
  return {.seed = settings_.seed,
          .length_m = altitude_m > 0 || track_ ? kMaxTourLengthM : walk_m,
          .altitude_m = std::min(altitude_m, kMaxAltitudeM),
          .track = track_};
}

/// Any tour or route is left behind.
void Wayfinder::leave() {
  track_.reset();
  tour_altitude_m_.reset();
  ++jumps_;
}

void Wayfinder::take_up(const Tour& tour, double start_m) {
  pilot_.set_tour(Route(tour.path), tour.is_flight, start_m);
  tour_altitude_m_ = asked_altitude_m_;
  is_tour_outdated_ = is_request_outdated_;
}

void Wayfinder::go_to(Spot spot) {
  const double lift_m = spot.flies == true ? settings_.altitude_m : 0;
  if (!spot.place) return go_to(std::move(spot), lift_m);
  const Place place = *spot.place;
  // A latitude and a longitude say where the eye is, and a name what it is to see.
  if (is_a_position(place)) {
    spot.eye = spot.z ? Vec3(Vec2(place.point), *spot.z) : place.eye + Vec3{0, 0, lift_m};
    spot.heading = spot.heading.value_or(place.heading);
    spot.place.reset();
  } else {
    const double rise_m = spot.z ? *spot.z - place.eye.z : lift_m;
    spot.eye = spot.heading ? place.eye + Vec3{0, 0, rise_m} : eye_for(place, rise_m);
  }
  go_to(std::move(spot), lift_m);
}

void Wayfinder::visit(const Place& place) {
  const bool flies = pilot_.is_flying() && !pilot_.is_lifted();
  if (!flies && is_a_position(place))
    return go_to({.eye = place.eye, .heading = place.heading, .flies = false}, 0);
  const double lift_m = flies ? pilot_.height_m() - kEyeHeightM : 0;
  go_to({.eye = eye_for(place, lift_m), .place = place, .flies = flies}, lift_m);
}

void Wayfinder::go_to(Spot spot, double lift_m) {
  leave();
  TourRequest request = tour_request(lift_m);
  if (!spot.tours) request.length_m = 1;
  request.wanted_eye = spot.eye;
  if (spot.tours && spot.eye)
    request.heading = spot.heading.value_or(spot.place ? spot.place->heading : 0);
  ask(request, [this, spot](const Tour& tour, Time now) { arrive(spot, tour, now); });
}

void Wayfinder::arrive(const Spot& spot, const Tour& tour, Time now) {
  constexpr double kPauseS = 2;
  if (tour.path.empty()) return;
  const bool flies = spot.flies.value_or(tour.is_aloft);
  Camera view{
      tour.open_eye.value_or(flies ? tour.path.front() : welcome_.start),
      spot.heading.value_or(spot.place ? spot.place->heading : welcome_.start_heading_radians),
      spot.pitch.value_or(0)};
  target_ = spot.place ? std::optional(spot.place->point) : std::nullopt;
  if (target_ && !spot.heading && glm::distance(Vec2(*target_), Vec2(view.eye)) > 1) {
    view = facing(view.eye, *target_);
    if (!flies) view.pitch = std::clamp(view.pitch, 0.0, 0.4);
  }
  if (spot.tours) {
    take_up(tour, 0);
    pilot_.resume_tour(
        now, spot.eye && (spot.heading || spot.place) ? std::optional(view) : std::nullopt);
    if (spot.eye) pilot_.hold_tour(kPauseS);  // To show the view that was asked for.
  } else if (has_joined_ && flies && !pilot_.is_flying() && spot.eye && !tour.is_aloft) {
    pilot_.place(view, false, now);  // A walker's link, to which somebody has added "fly".
    pilot_.toggle_flight();
  } else {
    pilot_.place(view, flies, now);
    if (spot.flies == false && spot.eye) pilot_.settle();
  }
  if (spot.is_overview) spot.lifted ? pilot_.lift_to(*spot.lifted) : pilot_.toggle_lift(true);
  has_joined_ = true;
  if (spot.eye && !spot.place && glm::distance(*spot.eye, view.eye) > 0.05) tell_(News::kFreed, "");
}

void Wayfinder::approach(const Vec3& point, bool is_ground) {
  constexpr double kShareLeft = 0.35;
  constexpr double kNearestM = 20;
  constexpr double kBeforeAWallM = 4;
  const Vec3 eye = pilot_.camera().eye;
  const Vec3 back = eye - point;
  if (glm::length(Vec2(back)) < 0.01) return;
  if (pilot_.is_flying() && !pilot_.is_lifted()) {
    const double share = std::clamp(kNearestM / glm::length(back), kShareLeft, 1.0);
    return pilot_.glide_to(facing(point + share * back, point));
  }
  const double share = is_ground ? 0 : std::min(kBeforeAWallM / glm::length(Vec2(back)), 1.0);
  const Vec3 goal{Vec2(point + share * back),
                  is_ground ? point.z + kEyeHeightM : pilot_.walker().eye.z};
  leave();
  ask({.length_m = 1, .wanted_eye = goal}, [=, this](const Tour& tour, Time now) {
    target_.reset();
    pilot_.place({tour.open_eye.value_or(goal), facing(eye, point).heading}, false, now);
    pilot_.settle();
  });
}

void Wayfinder::follow(Track track, bool flies, bool is_overview) {
  if (has_joined_ && track.keeps_heights) flies = false;  // It is flown if it was.
  std::optional<Track> before = std::exchange(track_, std::move(track));
  const double altitude_m =
      has_joined_ && !pilot_.is_lifted() ? pilot_.height_m() : settings_.altitude_m;
  ask(tour_request(flies ? altitude_m : 0), [=, this](const Tour& tour, Time now) {
    if (!tour.error.empty()) {
      track_ = before;
      return tell_(News::kRouteRefused, tour.error);
    }
    ++jumps_;
    arrive({.tours = true, .is_overview = is_overview}, tour, now);
  });
}

void Wayfinder::toggle_tour(Time now) {
  if (!has_joined_) return;
  if (pilot_.is_touring()) return pilot_.leave_tour();
  if (tour_altitude_m_ && !is_tour_outdated_ && pilot_.is_tour_a_flight() == pilot_.is_flying())
    return pilot_.resume_tour(now);
  const double height_m = pilot_.is_lifted() ? 0 : pilot_.height_m();
  const bool has_own_heights = track_ && track_->keeps_heights && pilot_.is_tour_a_flight();
  tour_from_here(pilot_.is_flying() && !has_own_heights ? std::max(height_m, kLowestFlightM) : 0);
}

/// A route is asked for again, and joined where it is nearest.
void Wayfinder::tour_from_here(double altitude_m) {
  TourRequest request = tour_request(altitude_m);
  request.wanted_eye = client_.eye();
  request.heading = pilot_.walker().heading;
  pilot_.hold_tour(kInfinity);
  ask(request, [this, was_touring = pilot_.is_touring()](const Tour& tour, Time now) {
    if (!tour.error.empty()) {
      pilot_.leave_tour();
      leave();
      return tell_(News::kRouteRefused, tour.error);
    }
    take_up(tour, track_ ? Route(tour.path).place_of(client_.eye(), pilot_.toured_m()) : 0);
    if (was_touring && !pilot_.is_touring()) return;
    const Camera view = pilot_.walker();
    pilot_.resume_tour(now, Camera{view.eye, view.heading,
                                   was_touring      ? view.pitch
                                   : tour.is_flight ? -0.25
                                                    : 0.1});
  });
}

void Wayfinder::free_the_eye(const Vec3& eye) {
  ask({.length_m = 1, .wanted_eye = eye}, [this, eye](const Tour& tour, Time now) {
    if (!tour.open_eye || glm::distance(*tour.open_eye, eye) < 0.01 || pilot_.is_touring()) return;
    const Camera& walker = pilot_.walker();
    pilot_.place({*tour.open_eye, walker.heading, walker.pitch}, pilot_.is_flying(), now);
    pilot_.settle();
    tell_(News::kFreed, "");
  });
}

}  // namespace sightline
