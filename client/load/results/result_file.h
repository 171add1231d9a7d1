#pragma once

#include <filesystem>

#include "client/load/results/result.h"
#include "common/file_kind.h"
#include "common/report/json.h"

namespace sightline {

constexpr const char* kResultFileName = "results.json";

/// Adds the keys that say all of `result` to `json`.
void write_result(const Result& result, Json& json);
FileKind result_file_kind();

/// A sweep's folder stands for its results, and so do its table and its report.
std::filesystem::path result_file_at(std::filesystem::path path);

/// From that, or from what `run --json` or `merge --json` has printed. Throws Error, which names
/// the file.
Result read_result(std::filesystem::path path);

}  // namespace sightline
