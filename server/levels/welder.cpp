#include "server/levels/welder.h"

#include <algorithm>
#include <utility>

namespace sightline {

Welder::Place& Welder::slot_of(const GridPoint& position) {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = (GridPointHash{}(position)*0x9e3779b97f4a7c15 >> 32) & mask;
  while (slots_[slot] != kNone && places_[slots_[slot]].position != position)
    slot = (slot + 1) & mask;
  return slots_[slot];
}

Welder::Place Welder::place_of(const GridPoint& position) {
  if (2 * places_.size() >= slots_.size()) {
    slots_.assign(4 * slots_.size(), kNone);
    for (Place place = 0; place < places_.size(); ++place) slot_of(places_[place].position) = place;
  }
  Place& place = slot_of(position);
  if (place == kNone) {
    place = static_cast<Place>(places_.size());
    places_.push_back({position});
  }
  return place;
}

std::uint32_t Welder::vertex_at(Place place, Paint paint) {
  Entry& entry = places_[place];
  for (std::uint32_t i = entry.newest_vertex; i != kNone; i = older_vertex_[i]) {
    if (mesh_.vertices[i].paint == paint) return i;
  }
  older_vertex_.push_back(std::exchange(entry.newest_vertex, mesh_.vertices.size()));
  mesh_.vertices.push_back({entry.position, paint});
  return entry.newest_vertex;
}

void Welder::add(const std::array<Place, 3>& corners, const std::array<Paint, 3>& paints) {
  const std::size_t lowest = std::ranges::min_element(corners) - corners.begin();
  const Place second = corners[(lowest + 1) % 3];
  const Place third = corners[(lowest + 2) % 3];
  std::uint32_t& newest = places_[corners[lowest]].newest_triangle;
  for (std::uint32_t i = newest; i != kNone; i = triangles_[i].older) {
    if (triangles_[i].second == second && triangles_[i].third == third) return;
  }
  triangles_.push_back({second, third, std::exchange(newest, triangles_.size())});
  for (int i = 0; i < 3; ++i) mesh_.indices.push_back(vertex_at(corners[i], paints[i]));
}

Mesh welded(const Mesh& soup) {
  Welder welder;
  for (std::size_t first = 0; first < soup.vertices.size(); first += 3) {
    const auto corners = std::span(soup.vertices).subspan(first, 3);
    const auto place = [&](int i) { return welder.place_of(corners[i].position); };
    welder.add({place(0), place(1), place(2)},
               {corners[0].paint, corners[1].paint, corners[2].paint});
  }
  return std::move(welder).finish();
}

}  // namespace sightline
