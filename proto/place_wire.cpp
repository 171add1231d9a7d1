#include "proto/place_wire.h"

#include "common/error.h"

namespace sightline {

wire::Graticule to_wire(const Graticule& graticule) {
  wire::Graticule packed;
  *packed.mutable_centre() = to_wire(Vec3(graticule.centre, 0));
  packed.set_spacing_m(graticule.spacing_m);
  for (const Vec2& lon_lat : graticule.degrees) {
    packed.add_degrees(lon_lat.x);
    packed.add_degrees(lon_lat.y);
  }
  return packed;
}

Graticule from_wire(const wire::Graticule& graticule) {
  Graticule result{from_wire(graticule.centre(), "the graticule"), graticule.spacing_m()};
  const auto is_angle = [](double degrees) { return std::abs(degrees) <= 360; };
  if (graticule.degrees_size() != 2 * Graticule::kPoints || !(result.spacing_m >= 1) ||
      !std::ranges::all_of(graticule.degrees(), is_angle))
    throw Error("the graticule is malformed");
  for (int i = 0; i < Graticule::kPoints; ++i)
    result.degrees[i] = {graticule.degrees(2 * i), graticule.degrees(2 * i + 1)};
  return result;
}

wire::Question to_wire(const Question& question) {
  wire::Question packed;
  packed.set_topic(static_cast<wire::Question::Topic>(question.topic));
  packed.set_number(question.number);
  *packed.mutable_eye() = to_wire(question.eye);
  packed.set_text(question.text);
  *packed.mutable_direction() = to_wire(question.direction);
  if (question.area.empty()) return packed;
  *packed.mutable_area() = to_wire(Box{{question.area.min, 0}, {question.area.max, 0}});
  packed.set_pixel_m(question.pixel_m);
  return packed;
}

Question from_wire(const wire::Question& question) {
  if (!wire::Question::Topic_IsValid(question.topic()))
    throw Error("a question is on no known topic");
  if (question.text().size() > kMaxQuestionBytes)
    throw Error("the text of a question may have up to {} bytes", kMaxQuestionBytes);
  const Box area = question.has_area() ? from_wire(question.area()) : Box();
  if (question.has_area() &&
      !(in_range(area.min) && in_range(area.max) && area.size().x > 0 && area.size().y > 0 &&
        question.pixel_m() >= kFinestMapPixelM && question.pixel_m() <= kMaxCoordinateM))
    throw Error("a map must have some area, and pixels of {} m or more", kFinestMapPixelM);
  return {static_cast<Topic>(question.topic()),
          from_wire(question.eye(), "the eye"),
          question.text(),
          from_wire(question.direction(), "the direction"),
          question.number(),
          plan(area),
          question.pixel_m()};
}

wire::Place to_wire(const Place& place) {
  wire::Place packed;
  packed.set_name(place.name);
  packed.set_kind(place.kind);
  *packed.mutable_point() = to_wire(place.point);
  *packed.mutable_eye() = to_wire(place.eye);
  packed.set_heading_radians(place.heading);
  packed.set_object(place.object);
  packed.set_address(place.address);
  for (const auto& [key, value] : place.attributes) {
    wire::Place::Attribute& attribute = *packed.add_attributes();
    attribute.set_key(key);
    attribute.set_value(value);
  }
  return packed;
}

Place from_wire(const wire::Place& place) {
  Place result{printable(place.name()),
               printable(place.kind()),
               from_wire(place.point(), "a place"),
               from_wire(place.eye(), "a place"),
               std::isfinite(place.heading_radians()) ? place.heading_radians() : 0,
               printable(place.object()),
               {},
               printable(place.address())};
  for (const wire::Place::Attribute& attribute : place.attributes())
    result.attributes.emplace_back(printable(attribute.key()), printable(attribute.value()));
  return result;
}

wire::Track to_wire(const Track& track) {
  wire::Track packed;
  for (const Vec3& point : track.points) {
    for (int axis = 0; axis < 3; ++axis) packed.add_coordinates(point[axis]);
  }
  packed.set_may_be_metres(track.may_be_metres);
  packed.set_keeps_heights(track.keeps_heights);
  return packed;
}

Track from_wire(const wire::Track& track) {
  Track result{{}, track.may_be_metres(), track.keeps_heights()};
  for (int i = 0; i + 2 < track.coordinates_size(); i += 3)
    result.points.emplace_back(track.coordinates(i), track.coordinates(i + 1),
                               track.coordinates(i + 2));
  if (track.coordinates_size() % 3 != 0 || result.points.size() < 2 ||
      result.points.size() > Track::kMaxPoints || !std::ranges::all_of(result.points, in_range))
    throw Error("a track must have from 2 to {} points, all in range", Track::kMaxPoints);
  return result;
}

}  // namespace sightline
