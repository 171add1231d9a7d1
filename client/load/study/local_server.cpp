#include "client/load/study/local_server.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>
#include <thread>

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {

LocalServer::LocalServer(std::vector<std::string> arguments, bool uses_web_socket)
    : log_(std::tmpfile(), std::fclose) {
  const std::string program =
      std::filesystem::read_symlink("/proc/self/exe").replace_filename("sightline-server");
  if (access(program.c_str(), X_OK) != 0)
    throw Error("{}: {}; install it, or give the HOST:PORT of a server", program,
                last_system_error());
  arguments.insert(arguments.begin(), {program, "--listen=127.0.0.1:0"});
  if (uses_web_socket) arguments.insert(arguments.begin() + 1, "--http=127.0.0.1:0");
  std::vector<char*> words(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) words[i] = arguments[i].data();

  if (!log_ || (id_ = fork()) < 0) throw Error("cannot start a server: {}", last_system_error());
  if (id_ == 0) {
    setpgid(0, 0);  // Ctrl-C must not end it before its clients have left.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(fileno(log_.get()), stream);
    execv(words[0], words.data());
    _exit(127);
  }
  const std::string_view ready = uses_web_socket ? "http on " : "listening on ";
  for (;; std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
    const bool has_ended = waitpid(id_, nullptr, WNOHANG) == id_;
    const std::string text = log();
    std::vector<std::string_view> lines = split(text, '\n');
    lines.pop_back();  // It is not whole yet.
    if (has_ended)
      throw Error("{}", lines.empty() ? "sightline-server ended at once" : lines.back());
    for (const std::string_view line : lines) {
      if (!line.starts_with(ready)) continue;
      address_ = Address::parse(std::string(line.substr(ready.size())));
      return;
    }
  }
}

LocalServer::~LocalServer() {
  kill(id_, SIGTERM);
  waitpid(id_, nullptr, 0);
}

std::string LocalServer::log() const {
  std::array<char, 1 << 16> bytes{};
  const ssize_t count = pread(fileno(log_.get()), bytes.data(), bytes.size(), 0);
  return {bytes.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
}

}  // namespace sightline
