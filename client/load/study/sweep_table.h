#pragma once

#include "client/load/results/result.h"
#include "common/report/html.h"

namespace sightline {

/// A header, then a row for each combination.
Table table_of(const Result& result);

/// The same, with the setup on every line.
std::string to_csv(const Result& result);
FileKind sweep_table_kind();

}  // namespace sightline
