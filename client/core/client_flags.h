// The flags that the viewer and the load generator share.
#pragma once

#include "client/core/client.h"
#include "client/core/connection.h"
#include "common/cli/access_flags.h"
#include "common/cli/program.h"
#include "common/error.h"
#include "common/geometry/detail.h"
#include "common/parse_number.h"
#include "common/text/text_file.h"

namespace sightline {

/// Accepts "auto" as 0.
inline CLI::Validator auto_or_number_in(double low, double high) {
  return {[=](std::string& text) {
            if (text != "auto") return number_in(low, high)(text);
            text = "0";
            return std::string();
          },
          ""};
}

/// `form` has a name for each number, with `separator` between them.
inline std::vector<double> parse_numbers(const char* flag, const std::string& text,
                                         std::string_view form, char separator, double low,
                                         double high) {
  std::vector<double> numbers;
  for (const std::string_view part : split(text, separator))
    numbers.push_back(parse_number<double>(part).value_or(kInfinity));
  if (numbers.size() != split(form, separator).size() || std::ranges::min(numbers) < low ||
      std::ranges::max(numbers) > high) {
    throw UsageError("{} {}: write {}, each from {} to {}", flag, text, form, low, high);
  }
  return numbers;
}

inline void add_size_flag(CLI::App& app, glm::ivec2& size, const std::string& help) {
  const auto set = [&size](const std::string& text) {
    const auto numbers = parse_numbers("--size", text, "WxH", 'x', 16, 8192);
    size = {numbers[0], numbers[1]};
  };
  app.add_option_function<std::string>("--size", set, help)
      ->type_name("WxH")
      ->default_str("1280x720");
}

inline void add_tier_flags(CLI::App& app, ClientSettings& settings) {
  add_choice(app, "--lag-policy", settings.lag_policy,
             {{"stall", LagPolicy::kStall}, {"incomplete", LagPolicy::kIncomplete}},
             "Wait for a view that is late, or go on with holes");
  app.add_flag_callback(
      "--no-instant", [&settings] { settings.uses_instant = false; },
      "Draw the cell's set, and never ask for a tighter one");
  app.add_option("--epsilon", settings.epsilon_m,
                 "How far each instant set must hold; auto follows the speed and the latency")
      ->transform(auto_or_number_in(0.1, kMaxEpsilonM))
      ->type_name("M|auto")
      ->default_str("auto");
}

inline void add_textures_flag(CLI::App& app, ClientSettings& settings) {
  settings.takes_textures = true;
  app.add_flag_callback(
      "--no-textures", [&settings] { settings.takes_textures = false; }, "Take plain colours only");
}

/// The tolerance is that of the default picture. One of another size must scale it.
inline CLI::Option* add_pixels_flag(CLI::App& app, ClientSettings& settings) {
  settings.detail_tolerance_radians = kPixelRadians;
  const auto set = [&settings](double pixels) {
    settings.detail_tolerance_radians = pixels * kPixelRadians;
  };
  return app
      .add_option_function<double>("--pixels", set,
                                   "The error that may show, in pixels of a picture of that --size")
      ->check(number_in(0.1, 64))
      ->type_name("N")
      ->default_str("1");
}

inline void add_detail_flags(CLI::App& app, ClientSettings& settings) {
  auto* detail = app.add_option_function<std::string>(
                        "--detail",
                        [&settings](const std::string& name) {
                          if (name != "auto")
                            settings.detail_tolerance_radians = name == "full" ? 0 : kInfinity;
                        },
                        "With auto, the picture is refined until its error is under --pixels: "
                        "auto, full, coarse")
                     ->check(CLI::IsMember({"auto", "full", "coarse"}).description(""))
                     ->type_name("NAME")
                     ->default_str("auto");
  add_pixels_flag(app, settings)->each([detail](const std::string&) {
    if (detail->count() > 0 && detail->results().back() != "auto")
      throw CLI::ValidationError("it is the tolerance of --detail auto; leave out one of the two");
  });
}

inline void add_client_flags(CLI::App& app, ClientSettings& settings) {
  app.add_option("--cell-size", settings.cell_size_m,
                 "The side of a viewcell; auto follows the speed and the link")
      ->transform(auto_or_number_in(kMinCellSizeM, kMaxCellSizeM))
      ->type_name("M|auto")
      ->default_str("auto");
  add_tier_flags(app, settings);
  add_detail_flags(app, settings);
  add_textures_flag(app, settings);
}

/// `altitude_m` stays 0 unless --fly is given.
inline void add_flight_flags(CLI::App& app, double& altitude_m, const std::string& help) {
  auto* fly = app.add_flag_callback(
      "--fly", [&altitude_m] { altitude_m = altitude_m > 0 ? altitude_m : 120; }, help);
  add_number(app, "--altitude", altitude_m, "M", 2, kMaxAltitudeM,
             "Of the flight, above the ground")
      ->default_str("120")
      ->needs(fly);
}

/// Throws Error, which names the file.
inline std::shared_ptr<const LinkTrace> read_link_trace(const std::filesystem::path& path) {
  constexpr std::size_t kMostMb = 200;
  try {
    return std::make_shared<const LinkTrace>(text_in(path, kMostMb));
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

inline void add_spread_flag(CLI::App& app, ConnectionSettings& connection, CLI::Option* trace) {
  app.add_flag("--spread-trace", connection.spreads_trace,
               "Begin the trace at a place that the seed picks, and not at its start")
      ->needs(trace);
}

inline void add_link_flags(CLI::App& app, ConnectionSettings& connection) {
  app.add_option_function<std::string>(
         "--link", [&connection](const std::string& text) { connection.link = Link::parse(text); },
         "Simulate a network: 56k, dsl, 4g, lan, or RATE,ROUND_TRIP[,JITTER][,LOSS%]")
      ->type_name("10mbit,50ms");
  auto* trace = app.add_option_function<std::string>(
      "--link-trace",
      [&connection](const std::string& path) { connection.trace = read_link_trace(path); },
      "Replay a real network's way down, in Mahimahi's format; --link gives the round trip");
  add_spread_flag(app, connection, trace->type_name("FILE"));
}

inline void add_connection_flags(CLI::App& app, ConnectionSettings& connection) {
  add_access_flags(app, connection.access);
  app.add_flag("--websocket", connection.uses_web_socket,
               "Connect as a browser does, to the server's --http address");
  connection.reconnect_for = std::chrono::seconds(15);
  app.add_option_function<double>(
         "--reconnect",
         [&connection](double count) { connection.reconnect_for = from_seconds(count); },
         "Seconds to go on trying when the server is lost or full; 0 to give up")
      ->check(number_in(0, 1e7))
      ->type_name("S")
      ->default_str("15");
}

}  // namespace sightline
