// The exact planar test (Koltun et al. 2001, section 5.1), which ray_bitmap.h approximates.
#pragma once

#include "server/visibility/koltun2001/cross_section.h"

namespace sightline {

/// Whether the pieces together block every ray (u, v) of the unit square.
bool blocks_every_ray(const CrossSection& pieces);

}  // namespace sightline
