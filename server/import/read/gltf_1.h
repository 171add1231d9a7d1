// glTF 1.0, which ContextCapture still puts in its tilesets.
#pragma once

#include "common/text/json.h"

namespace sightline {

bool is_gltf_1(const nlohmann::json& document);

/// All that import reads of it, as version 2 would say that. Its shaders are not run: a material
/// is its diffuse colour or texture. Throws Error if it refers to something that it does not have.
nlohmann::json gltf_2_from(const nlohmann::json& document);

}  // namespace sightline
