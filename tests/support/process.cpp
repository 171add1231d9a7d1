#include "tests/support/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include <fstream>
#include <thread>

#include "common/clock.h"
#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {

Command operator+(Command command, const Command& more) {
  command.insert(command.end(), more.begin(), more.end());
  return command;
}

const Outcome& Outcome::require_success() const {
  if (status != 0) throw Error("a program exited with {}: {}", status, err);
  return *this;
}

nlohmann::json Outcome::json() const {
  return nlohmann::json::parse(require_success().out);
}

std::vector<nlohmann::json> Outcome::json_lines() const {
  std::vector<nlohmann::json> lines;
  for (const std::string_view line : split(require_success().out, '\n')) {
    if (!line.empty()) lines.push_back(nlohmann::json::parse(line));
  }
  return lines;
}

Process::Process(const Command& command) {
  Command words = command;
  std::vector<char*> arguments;
  for (std::string& word : words) {
    const bool is_ours = word == "sightline" ||
                         (word.starts_with("sightline-") && word.find('.') == std::string::npos);
    if (is_ours) word.insert(0, SIGHTLINE_PROGRAM_DIR "/");
    const std::string unpacked = source_path("build-daemons/bin/" + word);
    if (word == "redis-server" && std::filesystem::exists(unpacked)) word = unpacked;
    arguments.push_back(word.data());
  }
  arguments.push_back(nullptr);
  const std::string out_path = output_.write("out", "");
  const std::string err_path = output_.write("err", "");

  id_ = fork();
  if (id_ < 0) throw Error("cannot start {}: {}", command.front(), last_system_error());
  if (id_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(open(out_path.c_str(), O_WRONLY | O_CLOEXEC), STDOUT_FILENO);
  dup2(open(err_path.c_str(), O_WRONLY | O_CLOEXEC), STDERR_FILENO);
  execvp(arguments[0], arguments.data());
  _exit(127);
}

Process::~Process() {
  if (outcome_) return;
  kill(id_, SIGKILL);
  waitpid(id_, nullptr, 0);
}

bool Process::reap() {
  int status = 0;
  // The system's own count after exit would include this process's memory, from the fork.
  std::ifstream file(fmt::format("/proc/{}/status", id_));
  for (std::string word; !outcome_ && file >> word;) {
    if (word == "VmHWM:") file >> peak_kb_;
  }
  if (!outcome_ && waitpid(id_, &status, WNOHANG) == id_) {
    outcome_ = {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), out(), err(),
                peak_kb_ * 1024 / 1e6};
  }
  return outcome_.has_value();
}

std::string Process::first_line() {
  wait_until([&] {
    if (reap()) throw Error("a program ended early: {}", err());
    return out().find('\n') != std::string::npos;
  });
  return out().substr(0, out().find('\n'));
}

Outcome Process::wait() {
  while (!reap()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
  return outcome_.value();
}

Outcome Process::stop(int signal) {
  if (!reap()) kill(id_, signal);
  return wait();
}

std::string program_folder() {
  return SIGHTLINE_PROGRAM_DIR;
}

Outcome run(const Command& command) {
  return Process(command).wait();
}

void wait_until(const std::function<bool()>& condition) {
  for (const Time start = Clock::now(); !condition();
       std::this_thread::sleep_for(std::chrono::milliseconds(5))) {
    if (Clock::now() - start > std::chrono::minutes(5)) throw Error("waited five minutes in vain");
  }
}

ServerProcess::ServerProcess(const std::string& scene, const Command& flags)
    : Process(Command{"sightline-server", scene, "--listen", "127.0.0.1:0"} + flags) {
  constexpr std::string_view kReady = "listening on ";
  const std::string line = first_line();
  if (!line.starts_with(kReady)) throw Error("the server began with '{}'", line);
  address_ = line.substr(kReady.size());
}

}  // namespace sightline
