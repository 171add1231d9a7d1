// Searches for a city's own names and addresses, typed as people mistype them.
#pragma once

#include "common/random.h"
#include "tests/support/opened_city.h"

namespace sightline {

/// With one letter wrong, missing, doubled or swapped, or one word abbreviated.
std::string with_a_slip(const std::string& text, Random& random);

struct SlipResults {
  std::size_t count = 0;
  std::size_t right_first = 0;
  std::size_t gone_straight = 0;
  /// Each of these says what was meant, typed and found.
  std::vector<std::string> not_first;
  std::vector<std::string> gone_elsewhere;
};

/// Half of them are addresses, and half are names of at least five letters.
SlipResults search_with_slips(OpenedCity& city, std::size_t count, std::uint64_t seed);

}  // namespace sightline
