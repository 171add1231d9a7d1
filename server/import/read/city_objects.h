// What CityJSON and CityGML have in common: the types of objects and surfaces, and levels of
// detail.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <optional>

#include "server/import/read/source.h"

namespace sightline {

/// A model without its mesh. `family` names the building that it is, or is a part of.
Model city_object(const Source& source, std::string name, std::string_view type,
                  const std::string& family, const nlohmann::json& attributes);

/// For Model::attributes: those that the options keep. Empty if there are none or, with a note, too
/// many.
std::string attributes_text(const Source& source, const nlohmann::json& attributes);

/// For a surface with no material. `surface` is its semantic type, and may be empty.
Paint default_paint(std::string_view type, std::string_view surface, const std::string& family);

/// From sRGB, between 0 and 1.
Paint material_paint(const Vec3& colour, bool is_clear);

/// False, with a note of why, for what is indoors, for air, and for a version that has ended.
/// `property` gives the text of one of its properties, or nothing.
bool is_to_be_seen(const Source& source, std::string_view type,
                   const std::function<std::string_view(std::string_view)>& property);

/// Chimneys, balconies and stairs: they add to a building's shape, and do not replace it.
bool is_installation(std::string_view type);

/// The highest of `levels` that is not above --lod. Failing that it is the lowest there is, but
/// nothing for an installation. A flat level 0 is taken only if there is no other.
std::optional<double> choose_lod(const Source& source, std::vector<double> levels,
                                 std::string_view type);

/// A building's own geometry may be only a block, or a footprint, that stands for all its parts.
/// Where a part has a higher level, one of the two gives way; the whole only if the parts cover it.
enum class Kept { kBoth, kPart, kWhole };
Kept whole_or_part(const Source& source, double whole_lod, double part_lod);

/// Notes it if `lod` is above --lod.
void note_lod_taken(const Source& source, double lod);

}  // namespace sightline
