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

/// From what `run --json` or `merge --json` has printed, or from a sweep's folder or any file that
/// it wrote there. Throws Error, which names the file.
Result read_result(std::filesystem::path path);

}  // namespace sightline
