#pragma once

#include "client/load/results/result.h"
#include "common/report/json.h"

namespace sightline {

/// Two results side by side: how their setups differ, and the figures of each combination that both
/// have. Combinations are matched by the factors that vary within either. Throws Error if none
/// match.
Json compare_results(const Result& a, const Result& b);

/// That as a table.
std::string comparison_text(const Json& comparison);

}  // namespace sightline
