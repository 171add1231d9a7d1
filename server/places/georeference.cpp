#include "server/places/georeference.h"

#include <proj.h>
#include <glm/trigonometric.hpp>

#include <memory>

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {
namespace {

/// Takes an angle from the front of `text`, with what follows it.
std::optional<double> take_angle(std::string_view& text, std::string_view letters) {
  const auto skip = [&](std::string_view characters) {
    const std::size_t count = std::min(text.find_first_not_of(characters), text.size());
    const std::string_view skipped = text.substr(0, count);
    text.remove_prefix(count);
    return skipped;
  };
  skip(" (");
  std::string_view hemisphere = skip(letters);
  skip(" +");
  const bool is_negative = !skip("-").empty();
  std::optional<double> degrees = parse_number<double>(skip(".0123456789"));
  const bool has_unit = !skip("°").empty();
  for (const auto& [marks, share] : {std::pair{"'′’", 60.0}, {"\"″”'", 3600.0}}) {
    const std::string_view before = text;
    skip(" ");
    const std::optional<double> part = parse_number<double>(skip(".0123456789"));
    if (degrees && has_unit && part && !skip(marks).empty()) {
      *degrees += *part / share;
    } else {
      text = before;
    }
  }
  skip(" ");
  if (hemisphere.empty()) hemisphere = skip(letters);
  skip(" ,;)");
  if (!degrees) return std::nullopt;
  return is_negative || hemisphere.find_first_of("SsWw") != std::string_view::npos ? -*degrees
                                                                                   : *degrees;
}

}  // namespace

std::optional<Graticule> graticule_of(const std::string& crs, const Vec2& centre) {
  // No other kind is ever written, and some would have PROJ open files.
  if (!crs.starts_with("+proj=tmerc ") || crs.find("grids") != std::string::npos ||
      crs.find("init") != std::string::npos)
    return std::nullopt;
  const std::unique_ptr<PJ_CONTEXT, PJ_CONTEXT* (*)(PJ_CONTEXT*)> context(proj_context_create(),
                                                                          proj_context_destroy);
  proj_log_level(context.get(), PJ_LOG_NONE);
  const std::unique_ptr<PJ, PJ* (*)(PJ*)> projection(proj_create(context.get(), crs.c_str()),
                                                     proj_destroy);
  if (!projection) return std::nullopt;

  Graticule graticule{centre, 75'000};  // It reaches the corners of the largest city allowed.
  for (int i = 0; i < Graticule::kPoints; ++i) {
    const Vec2 p = graticule.lattice_point(i);
    const PJ_LP angles = proj_trans(projection.get(), PJ_INV, proj_coord(p.x, p.y, 0, 0)).lp;
    if (!std::isfinite(angles.lam + angles.phi)) return std::nullopt;
    graticule.degrees[i] = glm::degrees(Vec2{angles.lam, angles.phi});
  }
  return graticule;
}

std::optional<Vec2> parse_lat_lon(std::string_view text) {
  // "12 14" is more likely to be a house.
  if (text.find_first_of(".,°") == std::string_view::npos) return std::nullopt;
  const std::optional<double> latitude = take_angle(text, "NnSs");
  const std::optional<double> longitude = take_angle(text, "EeWw");
  if (!latitude || !longitude || !text.empty()) return std::nullopt;
  return Vec2{*longitude, *latitude};
}

Vec2 point_near_city(const std::optional<Graticule>& graticule, const Rect& city,
                     const Vec2& lon_lat) {
  if (!graticule) throw Error("this city has no place on Earth, and so no latitudes; give a name");
  const Vec2 middle = graticule->lon_lat_of(city.centre());
  if (std::abs(lon_lat.x) > 180 || std::abs(lon_lat.y) > 90) {
    throw Error("that is no latitude and longitude; the city is at {:.4f},{:.4f}", middle.y,
                middle.x);
  }
  const std::optional<Vec2> p = graticule->point_at(lon_lat);
  if (p && city.distance_to(*p) <= kSurroundingsM) return *p;
  throw Error("that is {:.0f} km from the city, which is at latitude {:.4f} and longitude {:.4f}",
              metres_between(lon_lat, middle) / 1000, middle.y, middle.x);
}

}  // namespace sightline
