// The text of the files in shaders/ and ../shaders/.
#pragma once

namespace sightline::shaders {

constexpr const char* kCityVertex =
#include "city.vert.inc"
    ;
constexpr const char* kCityFragment =
#include "city.frag.inc"
    ;
constexpr const char* kLight =
#include "light.glsl.inc"
    ;
constexpr const char* kTexture =
#include "texture.glsl.inc"
    ;
constexpr const char* kOverlayVertex =
#include "overlay.vert.inc"
    ;
constexpr const char* kOverlayFragment =
#include "overlay.frag.inc"
    ;
constexpr const char* kShadowFragment =
#include "shadow.frag.inc"
    ;
constexpr const char* kSkyVertex =
#include "sky.vert.inc"
    ;
constexpr const char* kSkyFragment =
#include "sky.frag.inc"
    ;

}  // namespace sightline::shaders
