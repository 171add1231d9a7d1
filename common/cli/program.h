// What the command-line programs share: logging, --version, one-line errors and exit codes.
#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <functional>
#include <map>
#include <string>

namespace sightline {

/// Lets `define` add flags and a callback to the program, then parses the arguments and runs the
/// callback. Returns 0 on success, 2 on bad usage and 1 on any other exception.
int run_program(int argc, char** argv, const std::string& name, const std::string& summary,
                const std::function<void(CLI::App&)>& define);

std::string_view program_version();

/// Each connection is an open file, and the usual soft limit is about a thousand. Returns the limit
/// now in force.
std::size_t allow_many_open_files();

/// For a program of subcommands. Unlike CLI11's own check, it lets an unknown word be named first.
void require_a_command(CLI::App& app, const std::string& example);

/// Accepts a number from `low` to `high`. Unlike CLI::Range, it refuses NaN.
CLI::Validator number_in(double low, double high);

/// Adds a flag that takes one of the names in `choices`. What `value` holds now is the default.
template <typename Value>
CLI::Option* add_choice(CLI::App& app, const std::string& flag, Value& value,
                        const std::map<std::string, Value>& choices, const std::string& help) {
  std::vector<std::string> names;
  std::string fallback;
  for (const auto& [name, choice] : choices) {
    names.push_back(name);
    if (choice == value) fallback = name;
  }
  const auto choose = [&value, choices](const std::string& name) { value = choices.at(name); };
  return app
      .add_option_function<std::string>(flag, choose, help + ": " + CLI::detail::join(names, ", "))
      ->check(CLI::IsMember(names).description(""))
      ->type_name("NAME")
      ->default_str(fallback);
}

/// Adds a flag that takes a number from `low` to `high`, shown in the help as `unit`.
template <typename Number>
CLI::Option* add_number(CLI::App& app, const std::string& flag, Number& value, const char* unit,
                        double low, double high, const std::string& help) {
  return app.add_option(flag, value, help)
      ->check(number_in(low, high))
      ->type_name(unit)
      ->capture_default_str();
}

inline CLI::Option* add_seed(CLI::App& app, std::uint64_t& seed, const std::string& help) {
  return add_number(app, "--seed", seed, "N", 0, 0x1p64, help);
}

}  // namespace sightline
