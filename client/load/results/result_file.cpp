#include "client/load/results/result_file.h"

#include "common/text/json.h"
#include "common/text/text_file.h"

/// As whole nanoseconds.
template <>
struct nlohmann::adl_serializer<sightline::Clock::duration> {
  using Duration = sightline::Clock::duration;
  static void to_json(json& out, Duration time) { out = std::chrono::nanoseconds(time).count(); }
  static void from_json(const json& in, Duration& time) {
    time = std::chrono::nanoseconds(in.get<std::int64_t>());
  }
};

namespace sightline {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Setup, version, build, command, seeds, scenes, traces, route,
                                   hardware, started)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Combination, city, engine, culling, instant, pixels, clients,
                                   speed_kmh, link, trace, cell_size_m)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Outages, count, longest, resent_bytes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LagTimes, queueing, visibility, transfer)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Histogram, counts)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Tally, clients, failures, crossings, distance_m, bytes,
                                   texture_bytes, outages, without_view, first_views_ms, first_wait,
                                   lag_events, lag, time, instant_time, detail_pending, turned_away,
                                   longest_for_an_answer, time_outside, sets, set_objects,
                                   set_compute_ms, set_cell_size_m, later_sets, later_set_bytes,
                                   capacity_bytes, lag_durations)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Row, combination, repeats)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LagMap::Square, crossings, lag_s)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LagMap, squares)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Strain, cpu_share, lateness_ms_p99)

namespace {

/// Of what is under "samples".
constexpr int kSamplesFormat = 1;

Result result_in(const nlohmann::json& json) {
  const nlohmann::json& samples = member(json, "samples");
  if (samples.is_null())
    throw Error(
        "is not a result of this release's sightline-load; give a sweep's folder, or what `run "
        "--json` printed");
  if (samples.at("format") != kSamplesFormat)
    throw Error("is of a later release; upgrade sightline-load");
  Result result{samples.at("kind") == "run" ? Result::Kind::kRun : Result::Kind::kSweep,
                json.at("setups").get<std::vector<Setup>>(),
                samples.at("rows").get<std::vector<Row>>(),
                samples.at("maps").get<std::map<std::string, LagMap>>(),
                samples.at("strain").get<Strain>(),
                samples.at("plan").get<std::string>(),
                samples.at("is_finished").get<bool>()};
  if (result.setups.empty() || result.rows.empty())
    throw Error("is damaged, as it has no setup or no rows; run it again");
  return result;
}

}  // namespace

void write_result(const Result& result, Json& json) {
  json["setups"] = nlohmann::json(result.setups);
  json["samples"] = nlohmann::json{{"format", kSamplesFormat},
                                   {"kind", result.kind == Result::Kind::kRun ? "run" : "sweep"},
                                   {"rows", result.rows},
                                   {"maps", result.maps},
                                   {"strain", result.strain},
                                   {"plan", result.plan},
                                   {"is_finished", result.is_finished}};
}

FileKind result_file_kind() {
  return {"a sweep's results", {".json"}, starting_with(R"({"setups":[{"build":")")};
}

std::filesystem::path result_file_at(std::filesystem::path path) {
  std::error_code ignored;
  if (is_directory(path, ignored)) path /= kResultFileName;
  if (path.filename() == "results.csv" || path.filename() == "report.html")
    path.replace_filename(kResultFileName);
  return path;
}

Result read_result(std::filesystem::path path) {
  constexpr std::size_t kMostMb = 500;
  path = result_file_at(path);
  try {
    return result_in(parse_json(text_in(path, kMostMb)));
  } catch (const nlohmann::json::exception& error) {
    throw Error("{}: is damaged ({}); run it again", path.string(), error.what());
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

}  // namespace sightline
