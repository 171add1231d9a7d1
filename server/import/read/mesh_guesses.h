// What OBJ and PLY leave unsaid.
#pragma once

#include <span>

#include "server/import/models/raw_model.h"

namespace sightline {

/// Whether y is up, and not z.
bool guess_y_up(std::span<const RawModel> models);

/// 0.001 if the walls are so tall that they can only be in millimetres, and otherwise 1. z must be
/// up.
double guess_metres_per_unit(std::span<const RawModel> models);

}  // namespace sightline
