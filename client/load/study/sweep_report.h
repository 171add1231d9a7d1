#pragma once

#include <string>

#include "client/load/results/result.h"
#include "common/file_kind.h"

namespace sightline {

/// One page that needs no other file, script or network.
std::string to_html(const Result& result);
FileKind sweep_report_kind();

/// Lag and blur against cell size, for a paper.
std::string to_figure(const Result& result);
FileKind sweep_figure_kind();

/// Why its figures are not to be trusted, if there is a reason.
std::vector<std::string> doubts_about(const Result& result);

}  // namespace sightline
