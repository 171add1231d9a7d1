#include "server/import/generate/presets.h"

namespace sightline {

const std::map<std::string, Preset>& presets() {
  static const std::map<std::string, Preset> all{
      {"old-town",
       {.block_length = 125,
        .block_width = 90,
        .skew = 0.26,
        .lattice = false,
        .avenue_width = 28,
        .main_street_width = 15,
        .lane_width = 9,
        .detached = false,
        .house_depth = 12,
        .frontage = 12,
        .storeys = 4.6,
        .pitched_roof_share = 0.88,
        .park_share = 0.05,
        .square_share = 0.05,
        .tower_share = 0.012}},
      {"grid",
       {.block_length = 135,
        .block_width = 85,
        .skew = 0.05,
        .lattice = true,
        .avenue_width = 34,
        .main_street_width = 22,
        .lane_width = 16,
        .detached = false,
        .house_depth = 16,
        .frontage = 19,
        .storeys = 6.5,
        .pitched_roof_share = 0.1,
        .park_share = 0.05,
        .square_share = 0.025,
        .tower_share = 0.08}},
      {"suburb",
       {.block_length = 190,
        .block_width = 85,
        .skew = 0.2,
        .lattice = false,
        .avenue_width = 24,
        .main_street_width = 14,
        .lane_width = 10,
        .detached = true,
        .house_depth = 10,
        .frontage = 13,
        .storeys = 2.2,
        .pitched_roof_share = 0.95,
        .park_share = 0.06,
        .square_share = 0.015,
        .tower_share = 0.015}},
  };
  return all;
}

}  // namespace sightline
