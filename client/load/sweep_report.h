#pragma once

#include <string>

#include "client/load/sweep.h"
#include "common/file_kind.h"

namespace sightline {

/// A header, then a line for each combination.
std::string to_csv(const SweepResult& result);
FileKind sweep_table_kind();

/// One page that needs no other file, script or network.
std::string to_html(const SweepPlan& plan, const SweepResult& result, double duration_s);
FileKind sweep_report_kind();

}  // namespace sightline
