// Text files as people and other programs save them.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "common/text/encoding.h"

namespace sightline {

/// At most `limit` bytes from the start of a file. Throws Error, without the file's name, if it
/// cannot be read or is empty.
std::string read_head(const std::filesystem::path& path, std::size_t limit);

/// A whole file, through to_utf8().
std::string read_text(const std::filesystem::path& path, std::size_t limit_mb);

/// Of a file of any size.
std::string encoding_of_file(const std::filesystem::path& path);

/// Gives `take` a file of XML in parts, as UTF-8, and from its first tag on: XML allows nothing
/// before the declaration, but people paste blank lines there. The last part, alone, is empty.
void read_xml_text(const std::filesystem::path& path,
                   const std::function<void(std::string_view)>& take);

/// The parts of `text` between spaces, tabs and line ends.
std::vector<std::string_view> words_of(std::string_view text);

/// Also with a plus sign, or a comma for its point. Infinity if it is no finite number.
double lenient_number(std::string_view word);

/// Lower case, with only letters and digits kept: how field names and tag values are compared.
std::string simplified(std::string_view name);

}  // namespace sightline
