#include "server/tool/cells.h"

#include <nlohmann/json.hpp>

#include "common/error.h"
#include "common/parse_number.h"
#include "common/text/text_file.h"

namespace sightline {
namespace {

/// Throws the bare cause; the caller says where.
Viewcell to_cell(const nlohmann::json& json) {
  const auto is_number = [](const nlohmann::json& value) { return value.is_number(); };
  if (!json.is_array() || json.size() != 6 || !std::all_of(json.begin(), json.end(), is_number)) {
    throw Error("a cell is six numbers, X0,Y0,Z0,X1,Y1,Z1");
  }
  const auto n = json.get<std::array<double, 6>>();
  const Viewcell cell{{n[0], n[1], n[2]}, {n[3], n[4], n[5]}};
  if (!in_range(cell.min) || !in_range(cell.max))
    throw Error("a cell must be within {:g} m of zero", kMaxCoordinateM);
  if (!cell.overlaps(cell)) throw Error("a cell's lower corner comes first: X0,Y0,Z0,X1,Y1,Z1");
  return cell;
}

/// Gives a discarded value, not an exception, for bad syntax.
nlohmann::json parse_json(std::string_view text) {
  const auto limit_depth = [](int depth, nlohmann::json::parse_event_t, nlohmann::json&) {
    constexpr int kMaxDepth = 64;
    if (depth > kMaxDepth) throw Error("nested more than {} deep", kMaxDepth);
    return true;
  };
  return nlohmann::json::parse(text, limit_depth, false);
}

Viewcell cell_on_line(std::string_view line) {
  const nlohmann::json json = parse_json(line);
  if (!json.is_object() || !json.contains("cell")) {
    throw Error(R"(each line must be a JSON object, like {{"cell": [0, 0, 0, 100, 100, 2]}})");
  }
  return to_cell(json["cell"]);
}

}  // namespace

Viewcell parse_cell(std::string_view text) {
  try {
    nlohmann::json numbers = nlohmann::json::array();
    for (const std::string_view part : split(text, ',')) {
      const std::optional<double> number = parse_number<double>(part);
      numbers.push_back(number ? nlohmann::json(*number) : nlohmann::json());
    }
    return to_cell(numbers);
  } catch (const Error& error) {
    throw UsageError("--cell {}: {}", text, error.what());
  }
}

std::vector<Viewcell> read_cells(const std::filesystem::path& path) {
  constexpr std::size_t kMaxFileMb = 500;
  std::vector<Viewcell> cells;
  std::size_t number = 0;
  try {
    const std::string text = text_in(path, kMaxFileMb);
    for (const std::string_view line : split(text, '\n')) {
      ++number;
      if (line.find_first_not_of(" \t") != std::string_view::npos)
        cells.push_back(cell_on_line(line));
    }
  } catch (const Error& error) {
    throw Error("{}: {}{}", path.string(), number > 0 ? fmt::format("line {}: ", number) : "",
                error.what());
  }
  if (cells.empty()) throw Error("{}: has no cells; put one on each line", path.string());
  return cells;
}

}  // namespace sightline
