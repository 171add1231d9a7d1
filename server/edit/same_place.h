// Tells whether things in two imports of a city are in one place on Earth.
#pragma once

#include <map>

#include "common/geometry/graticule.h"
#include "server/scene/city_file.h"

namespace sightline {

/// From the coordinates of other imports to those of one. Each has its zero in the middle of its
/// extract, and its north there.
class Rebasing {
 public:
  explicit Rebasing(std::string crs);

  /// Nothing if that is nowhere near.
  std::optional<Vec2> operator()(const std::string& crs, const Vec2& p);

  /// It is not turned with the north, which differs by some 0.01° for each kilometre.
  std::optional<Box> operator()(const std::string& crs, const Box& box);

  /// As is_same_place(), for a `box` in that `crs` and one `here`.
  bool agree(const std::string& crs, const Box& box, const Box& here);

 private:
  std::string crs_;
  std::optional<Graticule> to_;
  std::map<std::string, std::optional<Graticule>> from_;
};

/// In plan. It allows for a better survey and for another --detail, but not for the house next
/// door.
bool is_same_place(const Box& a, const Box& b);

/// The bounds of the objects of that name, with or without those that have been removed.
std::vector<Box> places_named(const CityFile& file, const std::string& name, bool with_removed);

/// Whether both have objects of that name, and one of those in `now` is not where any was `before`.
bool has_passed_to_another(const std::string& name, const CityFile& before, const CityFile& now);

}  // namespace sightline
