#pragma once

#include <filesystem>
#include <functional>

#include "server/scene/city_copy.h"
#include "server/scene/group_rows.h"

namespace sightline {

using GroupingProgress =
    std::function<void(const char* stage, std::size_t done, std::size_t total)>;

/// For the objects of `file`, in the order of their ids.
std::vector<GroupRecord> make_groups(CityFile& file, const GroupingProgress& progress = {});

/// Makes the groups of the city at `draft`, and writes them to `database`, which is open on it.
/// Returns how many there are.
std::size_t add_groups(const std::filesystem::path& draft, const sqlite::Database& database,
                       const GroupingProgress& progress = {});

/// Adds the patches of a scan after those, in the same way.
using AddPatches = std::function<decltype(add_groups)>;

/// Writes the city at `from` to `to`, which may be the same, in today's format. Its objects, their
/// ids and its edits stay as they are. Returns how many groups it has gained; nothing, and does
/// nothing, if it is in that format and has sound ones. Throws Error, and changes nothing, if
/// anything else is damaged.
std::optional<std::size_t> upgrade_city(const std::filesystem::path& from,
                                        const CityCopy::Destination& to,
                                        const AddPatches& add_patches = {},
                                        const GroupingProgress& progress = {});

}  // namespace sightline
