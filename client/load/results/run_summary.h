#pragma once

#include "client/load/results/result.h"

namespace sightline {

/// To stdout. The JSON ends with all that it takes to read the result again.
void print_run_json(const Result& result);
void print_run_text(const Result& result);

}  // namespace sightline
