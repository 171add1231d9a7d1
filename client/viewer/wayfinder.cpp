#include "client/viewer/wayfinder.h"

#include "client/routes/track_file.h"
#include "common/error.h"

namespace sightline {

Wayfinder::Wayfinder(const Outset& outset, Client& client, Pilot& pilot, Announce announce)
    : outset_(outset), client_(client), pilot_(pilot), announce_(std::move(announce)) {
  if (!outset.route.empty()) track_ = read_track(outset.route);
  outset.at.empty() ? ask_for_tour(outset.eye)
                    : client.ask({.topic = Topic::kSearch, .text = outset.at},
                                 std::bind_front(&Wayfinder::arrive_at, this));
}

void Wayfinder::arrive_at(const Answer& answer) {
  if (answer.places.empty()) {
    throw Error("--at {}: {}", outset_.at,
                answer.error.empty()
                    ? "no street, building or address has that name; try fewer words"
                    : answer.error);
  }
  const Place& place = answer.places.front();
  if (place.kind != "position")
    announce_(fmt::format("Starting at {} ({})", place.name, place.kind));
  heading_ = heading_.value_or(place.heading);
  ask_for_tour(place.eye + Vec3{0, 0, outset_.altitude_m});
}

void Wayfinder::ask_for_tour(const std::optional<Vec3>& eye) {
  constexpr double kLookAheadM = 100;
  const double walk_m = std::min(outset_.walk_m + kLookAheadM, 10'000.0);
  wanted_eye_ = eye;
  client_.ask_for_tour({outset_.tour_seed,
                        outset_.altitude_m > 0 || track_ ? kMaxTourLengthM : walk_m,
                        outset_.altitude_m, eye, track_});
}

void Wayfinder::apply(const Update& update) {
  if (const auto* welcome = update.as<Welcome>()) welcome_ = *welcome;
  if (const auto* tour = update.as<Tour>()) take_up(*tour);
  if (!has_joined_) return;
  if (update.starts_afresh()) street_asked_at_.reset();
  // An edit may put up a building round the walker.
  if (update.starts_afresh() ||
      (!wanted_eye_ && !pilot_.is_touring() && encloses(update, client_.eye())))
    ask_for_tour(client_.eye());
}

void Wayfinder::take_up(const Tour& tour) {
  if (!tour.error.empty()) throw Error("{}: {}", outset_.route.string(), tour.error);
  pilot_.set_tour(Route(tour.path), tour.is_flight || outset_.altitude_m > 0);
  std::optional<Vec3> eye = std::exchange(wanted_eye_, std::nullopt);
  const bool is_moved =
      eye && tour.open_eye && glm::distance(*tour.open_eye, *eye) > 0.01 && !pilot_.is_touring();
  if (is_moved) {
    eye = tour.open_eye;
    announce_(fmt::format(
        "The eye was under the ground or in a building; it is now at {:.1f},{:.1f},{:.1f}", eye->x,
        eye->y, eye->z));
  }
  const Time now = Clock::now();
  if (std::exchange(has_joined_, true)) {
    if (is_moved) pilot_.place({*eye, pilot_.walker().heading, pilot_.walker().pitch}, now);
    return;
  }
  const Camera start{eye.value_or(outset_.altitude_m > 0 ? tour.path.front() : welcome_.start),
                     heading_.value_or(welcome_.start_heading_radians), outset_.pitch};
  outset_.tour || track_ ? pilot_.resume_tour(now) : pilot_.place(start, now);
  if (outset_.overview) pilot_.toggle_lift(true);
}

void Wayfinder::visit(const Place& place) {
  const double lift_m =
      pilot_.is_flying() && !pilot_.is_lifted() ? pilot_.height_m() - kEyeHeightM : 0;
  pilot_.place({place.eye + Vec3{0, 0, lift_m}, place.heading,
                pilot_.is_flying() ? pilot_.walker().pitch : 0.1},
               Clock::now());
}

void Wayfinder::look_around(double step_m) {
  if (street_asked_at_ && glm::distance(*street_asked_at_, client_.eye()) <= step_m) return;
  street_asked_at_ = client_.eye();
  awaits_street_ = true;
  client_.ask({Topic::kStreet, client_.eye()}, [this](const Answer& answer) {
    awaits_street_ = false;
    street_ = answer.places.empty() ? "" : answer.places.front().name;
  });
}

std::optional<Vec2> Wayfinder::lon_lat() const {
  return welcome_.graticule ? std::optional(welcome_.graticule->lon_lat_of(client_.eye()))
                            : std::nullopt;
}

}  // namespace sightline
