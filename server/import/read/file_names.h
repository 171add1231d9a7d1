// Models are made on Windows and on Macs, and name their files as those would find them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace sightline {

/// The file that `referrer` means by a path or a URI, if it is there. Letter case, the kind of
/// slash and how accents are composed do not matter. Of a path on another machine, the longest end
/// that leads to a file from beside `referrer` is taken.
std::optional<std::filesystem::path> file_named(const std::filesystem::path& referrer,
                                                std::string name);

/// As that, without leaving any of the relative `name` out.
std::optional<std::filesystem::path> file_like(const std::filesystem::path& referrer,
                                               const std::string& name);

}  // namespace sightline
