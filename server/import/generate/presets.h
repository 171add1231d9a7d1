#pragma once

#include <map>
#include <string>

namespace sightline {

/// The character of a generated city. Lengths are metres; street widths are from wall to wall.
struct Preset {
  // Streets.
  double block_length;
  double block_width;
  /// How far a street may turn from a right angle, in radians.
  double skew;
  /// Whether the streets between avenues form a regular lattice.
  bool lattice;
  double avenue_width;
  double main_street_width;
  double lane_width;

  // Buildings.
  /// Houses in gardens, not terraces round a courtyard.
  bool detached;
  double house_depth;
  double frontage;
  double storeys;
  double pitched_roof_share;

  // The share of blocks given to each.
  double park_share;
  double square_share;
  double tower_share;
};

/// By their names on the command line.
const std::map<std::string, Preset>& presets();

}  // namespace sightline
