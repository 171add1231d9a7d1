#include "server/streaming/tour_guide.h"

#include "common/codec/polygon_codec.h"
#include "common/error.h"
#include "proto/place_wire.h"
#include "server/places/directory.h"
#include "server/places/track.h"
#include "server/routing/open_place.h"

namespace sightline {

void TourGuide::ask(const wire::TourRequest& request) {
  const double length = request.length_m();
  const double altitude = request.altitude_m();
  if (!(length > 0 && length <= kMaxTourLengthM))
    throw Error("a tour of {} m was asked for; ask for up to {} m", length, kMaxTourLengthM);
  if (!(altitude <= kMaxAltitudeM)) throw Error("a flight may be up to {} m high", kMaxAltitudeM);
  std::optional<Vec3> eye;
  if (request.has_wanted_eye()) eye = from_wire(request.wanted_eye(), "the wanted eye");
  std::optional<double> heading;
  if (request.has_heading_radians() && eye) heading = request.heading_radians();
  if (!std::isfinite(heading.value_or(0))) throw Error("a heading must be finite");
  const auto track =
      request.has_track() ? std::make_shared<const Track>(from_wire(request.track())) : nullptr;
  std::optional<Graticule> graticule;
  if (track && world_.places != nullptr) graticule = world_.places->graticule();

  const auto search = [=, seed = request.seed(), number = request.number(),
                       city = world_.snapshot](const Checkpoint& checkpoint) {
    wire::ServerMessage message;
    wire::Tour& tour = *message.mutable_tour();
    tour.set_number(number);
    const Tours& tours = city->tours();
    std::optional<Tours::Departure> departure;
    double height = altitude;
    if (eye) {
      constexpr double kAloftM = kEyeHeightM + 2;
      const Vec3 open = open_place_near(city->scene(), city->info().ground(), *eye, checkpoint);
      *tour.mutable_open_eye() = to_wire(open);
      tour.set_is_aloft(open.z > floor_beneath(city->scene(), tours, open) + kAloftM);
      if (heading) departure = {open, *heading};
      if (heading) height = std::max(open.z - tours.ground().height_at(open), kLowestFlightM);
    }
    try {
      const Journey journey =
          track          ? follow_track(*track, length, altitude, {city->scene(), tours}, graticule,
                                        checkpoint)
          : altitude > 0 ? Journey{tours.fly(seed, length, height, checkpoint, departure), true}
                         : Journey{tours.walk(seed, length, checkpoint, departure)};
      tour.set_path(encode_path(journey.path));
      tour.set_is_flight(journey.is_flight);
    } catch (const Error& error) {
      tour.set_error(error.what());
    }
    return message.SerializeAsString();
  };
  search_.emplace(world_.workers, usage_, Urgency::kNow, search, wake_);
}

Outgoing TourGuide::answer() {
  if (!search_ || !search_->is_ready()) return std::nullopt;
  std::string message = search_->take();
  search_.reset();
  return message;
}

}  // namespace sightline
