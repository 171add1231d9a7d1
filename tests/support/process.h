// Runs the built programs as a user would.
#pragma once

#include <sys/types.h>
#include <nlohmann/json_fwd.hpp>

#include <csignal>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/files.h"

namespace sightline {

/// The program, then its arguments. A program of ours is taken from the build; others from PATH.
using Command = std::vector<std::string>;

Command operator+(Command command, const Command& more);

struct Outcome {
  /// The exit status, or 128 plus the signal.
  int status = 0;
  std::string out;
  std::string err;
  double peak_memory_mb = 0;

  /// Each throws, with the program's complaint, unless it succeeded.
  nlohmann::json json() const;
  std::vector<nlohmann::json> json_lines() const;
  const Outcome& require_success() const;
};

/// A child process. It is killed if it outlives this, or the test.
class Process {
 public:
  explicit Process(const Command& command);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  pid_t id() const { return id_; }
  std::string out() const { return read_file(output_ / "out"); }
  std::string err() const { return read_file(output_ / "err"); }

  /// Throws if the process ends first, or nothing comes in five minutes.
  std::string first_line();
  Outcome wait();
  Outcome stop(int signal = SIGTERM);

 private:
  bool reap();

  TempFolder output_;
  pid_t id_ = 0;
  double peak_kb_ = 0;
  std::optional<Outcome> outcome_;
};

/// Where the build has put ours.
std::string program_folder();

Outcome run(const Command& command);

/// Throws if `condition` does not come true in five minutes.
void wait_until(const std::function<bool()>& condition);

/// sightline-server, ready, on a free loopback port.
class ServerProcess : public Process {
 public:
  explicit ServerProcess(const std::string& scene, const Command& flags = {});
  const std::string& address() const { return address_; }

 private:
  std::string address_;
};

}  // namespace sightline
