#pragma once

#include <string>

#include "client/load/sweep.h"

namespace sightline {

/// A header, then a line for each combination.
std::string to_csv(const SweepResult& result);

/// One page that needs no other file, script or network.
std::string to_html(const SweepPlan& plan, const SweepResult& result, double duration_s);

}  // namespace sightline
