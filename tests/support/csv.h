#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/error.h"
#include "tests/support/files.h"

namespace sightline {

using CsvRow = std::map<std::string, std::string>;

/// By the names in its header. Throws if a row has more or fewer cells.
inline std::vector<CsvRow> read_csv(const std::string& path) {
  std::vector<std::vector<std::string>> lines{{""}};
  bool is_quoted = false;
  char before = 0;
  for (const char c : read_file(path)) {
    if (c == '"') {
      is_quoted = !is_quoted;
      if (is_quoted && before == '"') lines.back().back() += c;
    } else if (c == ',' && !is_quoted) {
      lines.back().emplace_back();
    } else if (c == '\n' && !is_quoted) {
      lines.push_back({""});
    } else {
      lines.back().back() += c;
    }
    before = c;
  }
  std::vector<CsvRow> rows;
  for (std::size_t i = 1; i + 1 < lines.size(); ++i) {
    if (lines[i].size() != lines[0].size()) throw Error("{}: row {} is ragged", path, i);
    CsvRow& row = rows.emplace_back();
    for (std::size_t k = 0; k < lines[0].size(); ++k) row[lines[0][k]] = lines[i][k];
  }
  return rows;
}

}  // namespace sightline
