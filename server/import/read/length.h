// Heights and storey counts as people type them.
#pragma once

#include <optional>
#include <string_view>

namespace sightline {

constexpr double kFootM = 0.3048;

/// Metres from `12`, `12,5`, `22 m`, `50 ft`, `100'` or `20'6"`; the largest of a list or range,
/// like `9;12` or `9-12`. Nothing for any other text, or for a negative length.
std::optional<double> parse_length(std::string_view text);

/// From `5` or `2.5`; the largest of a list like `1;6`.
std::optional<double> parse_count(std::string_view text);

}  // namespace sightline
