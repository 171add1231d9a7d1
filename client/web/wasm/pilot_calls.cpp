// The Pilot, the Wayfinder, and other geometry that the page needs. src/wasm/pilot.ts is the other
// side.
#include "client/routes/simplify.h"
#include "client/web/wasm/visitor.h"

namespace sightline::wasm {
namespace {

Pilot& pilot(Results& out) {
  return visitor(out).pilot;
}

Wayfinder& wayfinder(Results& out) {
  return visitor(out).wayfinder;
}

/// A flag, and then the value if there is one.
template <typename Read>
auto optional_in(Arguments& in, const Read& read) {
  return in.flag() ? std::optional(std::invoke(read, in)) : std::nullopt;
}

Camera camera_in(Arguments& in) {
  return {in.point(), in.number(), in.number()};
}

Place place_in(Arguments& in) {
  return {.kind = std::string(in.bytes()),
          .point = in.point(),
          .eye = in.point(),
          .heading = in.number()};
}

}  // namespace

Graticule graticule_in(Arguments& in) {
  Graticule graticule{in.point(), in.number()};
  std::ranges::copy(in.list<Vec2>(), graticule.degrees.begin());
  return graticule;
}

SIGHTLINE_CALL(go_to) {
  wayfinder(out).go_to({optional_in(in, &Arguments::point), optional_in(in, place_in),
                        optional_in(in, &Arguments::number), optional_in(in, &Arguments::number),
                        optional_in(in, &Arguments::number), optional_in(in, &Arguments::flag),
                        in.flag(), in.flag(), optional_in(in, camera_in)});
}

SIGHTLINE_CALL(visit) {
  wayfinder(out).visit(place_in(in));
}

SIGHTLINE_CALL(approach) {
  const Vec3 point = in.point();
  wayfinder(out).approach(point, in.flag());
}

SIGHTLINE_CALL(follow) {
  wayfinder(out).follow({in.vector<Vec3>(), in.flag(), in.flag()}, pilot(out).is_flying());
}

SIGHTLINE_CALL(forget_target) {
  wayfinder(out).forget_target();
}
SIGHTLINE_CALL(toggle_tour) {
  wayfinder(out).toggle_tour(in.time());
}
SIGHTLINE_CALL(toggle_flight) {
  pilot(out).toggle_flight();
}
SIGHTLINE_CALL(toggle_lift) {
  pilot(out).toggle_lift();
}

SIGHTLINE_CALL(advance) {
  const Steering steering{in.point(),
                          in.number(),
                          in.pair(),
                          in.flag(),
                          {in.pair(), in.pair(), in.pair(), in.number()}};
  const double step_s = in.number();
  pilot(out).set_aspect(in.number());
  wayfinder(out).look_ahead();
  pilot(out).advance(steering, step_s, in.time());
}

SIGHTLINE_CALL(pilot_state) {
  const Pilot& own = pilot(out);
  for (const Camera& camera : {own.walker(), own.camera()})
    out.put(camera.eye, camera.heading, camera.pitch);
  out.put(own.is_flying(), own.is_touring(), own.is_lifted(), wayfinder(out).has_joined(),
          wayfinder(out).jumps(), wayfinder(out).target().has_value());
  if (const std::optional<Vec3>& target = wayfinder(out).target()) out.put(*target);
}

SIGHTLINE_CALL(height) {
  out.put(pilot(out).height_m());
}
SIGHTLINE_CALL(can_pan_from) {
  out.put(pilot(out).can_pan_from(in.pair()));
}
SIGHTLINE_CALL(pixel_radians) {
  out.put(Camera::pixel_radians(in.pair()));
}

SIGHTLINE_CALL(direction_through) {
  const glm::dmat3 to_direction = pilot(out).camera().screen_to_direction(in.number());
  out.put(to_direction * in.point());
}

SIGHTLINE_CALL(to_screen) {
  const auto [origin, matrix] = pilot(out).camera().projection(in.number());
  const glm::dvec4 clip = matrix * glm::dvec4(in.point() - origin, 1);
  out.put(clip.x / clip.w, clip.y / clip.w, clip.w);
}

/// Of the obstacles within reach: whether each is in the set that is drawn, and its outer ring.
SIGHTLINE_CALL(footprints) {
  const double reach_m = in.number();
  const VisibleSet* shown = pilot(out).shown_set();
  for (const auto& [id, obstacle] : pilot(out).obstacles().all()) {
    if (obstacle.bounds.distance_to(Vec2(pilot(out).walker().eye)) < reach_m)
      out.put(shown == nullptr || std::ranges::binary_search(shown->ids, id),
              obstacle.solid.footprint.front());
  }
}

SIGHTLINE_CALL(lon_lat_of) {
  const Graticule graticule = graticule_in(in);
  out.put(Vec3(graticule.lon_lat_of(in.pair()), 0));
}

SIGHTLINE_CALL(corners_of) {
  const std::size_t count = in.index();
  out.put(corners_of(in.vector<Vec3>(), count));
}

}  // namespace sightline::wasm
