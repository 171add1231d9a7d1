#pragma once

#include "common/geometry/geometry.h"
#include "common/parse_number.h"

namespace sightline {

/// The numbers between the commas of a flag's value. Infinity stands for what is none.
inline std::vector<double> number_list(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string_view part : split(text, ','))
    numbers.push_back(parse_number<double>(part).value_or(kInfinity));
  return numbers;
}

}  // namespace sightline
