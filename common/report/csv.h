#pragma once

#include <string>
#include <vector>

#include "common/parse_number.h"

namespace sightline {

/// As in RFC 4180. Text that a spreadsheet would run as a formula gets an apostrophe before it.
inline std::string csv_line(const std::vector<std::string>& cells) {
  std::string line;
  for (const std::string& cell : cells) {
    const bool is_quoted = cell.find_first_of(",\"\r\n") != std::string::npos;
    if (&cell != &cells.front()) line += ',';
    if (is_quoted) line += '"';
    if (cell.find_first_of("=+-@\t\r") == 0 && !parse_number<double>(cell)) line += '\'';
    for (const char c : cell) line.append(c == '"' ? 2 : 1, c);
    if (is_quoted) line += '"';
  }
  return line + '\n';
}

}  // namespace sightline
