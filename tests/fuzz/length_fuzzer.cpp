#include <cmath>

#include "server/import/read/length.h"
#include "tests/fuzz/fuzzer.h"

void sightline::fuzz(std::string_view input) {
  for (const std::optional<double> value : {parse_length(input), parse_count(input)})
    require(!value || (std::isfinite(*value) && *value >= 0));
}
