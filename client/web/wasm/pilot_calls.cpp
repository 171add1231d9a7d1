// The Pilot, and other geometry that the page needs. src/wasm/pilot.ts is the other side.
#include "client/routes/simplify.h"
#include "client/web/wasm/visitor.h"

namespace sightline::wasm {
namespace {

Pilot& pilot(Results& out) {
  return visitor(out).pilot;
}

}  // namespace

SIGHTLINE_CALL(place) {
  if (in.flag() != pilot(out).is_flying()) pilot(out).toggle_flight();
  const Camera start{in.point(), in.number(), in.number()};
  pilot(out).place(start, in.time());
}

SIGHTLINE_CALL(set_tour) {
  const bool is_flight = in.flag();
  const bool keeps_place = in.flag();
  pilot(out).set_tour(Route(in.vector<Vec3>()), is_flight, keeps_place);
}

SIGHTLINE_CALL(resume_tour) {
  pilot(out).resume_tour(in.time());
}
SIGHTLINE_CALL(toggle_tour) {
  pilot(out).toggle_tour(in.time());
}
SIGHTLINE_CALL(toggle_flight) {
  pilot(out).toggle_flight();
}
SIGHTLINE_CALL(toggle_lift) {
  pilot(out).toggle_lift(in.flag());
}

SIGHTLINE_CALL(advance) {
  const Steering steering{in.point(), in.number(), {in.number(), in.number()}, in.flag()};
  const double step_s = in.number();
  pilot(out).set_aspect(in.number());
  pilot(out).advance(steering, step_s, in.time());
}

SIGHTLINE_CALL(pilot_state) {
  const Pilot& own = pilot(out);
  for (const Camera& camera : {own.walker(), own.camera()})
    out.put(camera.eye, camera.heading, camera.pitch);
  out.put(own.is_flying(), own.is_touring(), own.is_lifted());
}

SIGHTLINE_CALL(height) {
  out.put(pilot(out).height_m());
}
SIGHTLINE_CALL(is_enclosed) {
  out.put(encloses(visitor(out).update, visitor(out).client.eye()));
}
SIGHTLINE_CALL(pixel_radians) {
  out.put(Camera::pixel_radians({in.number(), in.number()}));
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
  Graticule graticule{in.point(), in.number()};
  std::ranges::copy(in.list<Vec2>(), graticule.degrees.begin());
  out.put(Vec3(graticule.lon_lat_of({in.number(), in.number()}), 0));
}

SIGHTLINE_CALL(corners_of) {
  const std::size_t count = in.index();
  out.put(corners_of(in.vector<Vec3>(), count));
}

}  // namespace sightline::wasm
