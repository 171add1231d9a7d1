#pragma once

#include "server/import/read/source.h"

namespace sightline {

/// The aerial photograph that the options name, for the plan, which has its city and its terrain by
/// now. It is read as it is needed, so it may be of any size.
Imagery read_imagery(const ImportOptions& options, CityPlan& plan);

}  // namespace sightline
