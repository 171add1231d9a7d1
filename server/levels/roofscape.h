// From far off and low down, a town is a sea of roofs with the taller houses standing out of it.
// Its yards and streets cannot be seen, so they may be filled in, and whole blocks become one
// prism.
//
//                 _                                    _
//     eye ->   __| |  __   _   ___          __________| |________
//             |    | |  |_| | |   |   =>   |                     |
#pragma once

#include "server/levels/massing.h"

namespace sightline {

/// As massing_of(), but only for an eye that is outside it, and looks down at it no more steeply
/// than `slope`. Its error holds only for what that eye can see.
Massing roofscape_of(std::span<const Mesh> objects, double error_m, std::int64_t step_mm,
                     double slope, const Ground& ground);

}  // namespace sightline
