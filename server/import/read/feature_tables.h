// What a tile says of each of its features.
#pragma once

#include "server/import/read/gltf_file.h"
#include "server/import/read/source.h"

namespace sightline {

/// The attributes of one feature, from the batch table of a b3dm or an i3dm.
nlohmann::json batch_table_row(const nlohmann::json& table, std::string_view binary,
                               std::size_t feature);

/// The same from a property table of EXT_structural_metadata. Strings, numbers, booleans and enums
/// are read, and arrays and vectors are not.
nlohmann::json property_table_row(GltfFile& file, std::size_t table, std::size_t feature);

/// Gives `model` the attributes, and the likeliest of them as its name. With none it keeps the name
/// that it has.
void describe_feature(const Source& source, const nlohmann::json& attributes, Model& model);

}  // namespace sightline
