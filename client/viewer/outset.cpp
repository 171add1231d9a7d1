#include "client/viewer/outset.h"

#include <fmt/format.h>

#include "client/routes/track_file.h"
#include "common/error.h"

namespace sightline {
namespace {

/// Each with the flag that goes to it for certain.
std::string list_of(const std::vector<Place>& places, const std::optional<Graticule>& graticule) {
  constexpr std::size_t kMostListed = 5;
  std::vector<std::string> items;
  for (const Place& place : std::span(places).first(std::min(places.size(), kMostListed))) {
    const Vec2 p = graticule ? graticule->lon_lat_of(place.eye) : Vec2(place.eye);
    const std::string flag = graticule
                                 ? fmt::format("--at={:.5f},{:.5f}", p.y, p.x)
                                 : fmt::format("--eye={:.1f},{:.1f},{:.1f}", p.x, p.y, place.eye.z);
    items.push_back(fmt::format("{} ({}; {})", place.name, kind_and_town(place), flag));
  }
  return fmt::format("{}", fmt::join(items, ", "));
}

}  // namespace

std::string kind_and_town(const Place& place) {
  return place.address.empty() ? place.kind : place.kind + ", " + place.address;
}

void set_out(const Outset& outset, Client& client, Wayfinder& wayfinder,
             const std::function<void(const Place&)>& on_found) {
  if (!outset.route.empty())
    return wayfinder.follow(read_track(outset.route), outset.spot.flies == true,
                            outset.spot.is_overview);
  if (outset.at.empty()) return wayfinder.go_to(outset.spot);
  client.ask({.topic = Topic::kSearch, .text = outset.at}, [&, on_found](const Answer& answer) {
    if (answer.places.empty()) {
      throw Error("--at {}: {}", outset.at,
                  answer.error.empty()
                      ? "no street, building or address has that name; try fewer words"
                      : answer.error);
    }
    if (!answer.is_clear) {
      throw Error("--at {}: that is not clearly one place; choose from {}", outset.at,
                  list_of(answer.places, wayfinder.welcome().graticule));
    }
    Spot spot = outset.spot;
    spot.place = answer.places.front();
    on_found(answer.places.front());
    wayfinder.go_to(std::move(spot));
  });
}

}  // namespace sightline
