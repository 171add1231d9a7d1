#include "client/load/results/setup.h"

#include <fmt/chrono.h>
#include <sys/sysinfo.h>
#include <sys/utsname.h>

#include <fstream>

#include "common/parallel.h"

namespace sightline {
namespace {

std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("-_=+.,:/%@").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? R"('\'')" : std::string(1, c);
  return quoted + "'";
}

Digest own_digest() {
  std::ifstream program("/proc/self/exe", std::ios::binary);
  Digest digest = Digest::kOfNothing;
  for (std::string part; std::getline(program, part);) digest = extended(digest, part);
  return digest;
}

std::string describe_hardware() {
  utsname system{};
  uname(&system);
  struct sysinfo memory {};
  sysinfo(&memory);
  std::string processor = system.machine;
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) processor = line.substr(line.find(':') + 1).erase(0, 1);
  }
  return fmt::format("{}, {} threads, {:.0f} GB, {} {}", processor, hardware_threads(),
                     static_cast<double>(memory.totalram) * memory.mem_unit / 1e9, system.sysname,
                     system.release);
}

}  // namespace

Served Served::by(const Welcome& welcome) {
  return {in_hex(Digest{welcome.revision.digest}), welcome.revision.number, welcome.engine,
          welcome.culling};
}

Setup Setup::here_and_now(std::string version, const std::vector<std::string>& arguments) {
  using namespace std::chrono;
  const auto now = system_clock::now();
  Setup setup{.version = std::move(version),
              .build = in_hex(own_digest()),
              .command = "sightline-load",
              .hardware = describe_hardware(),
              .started = fmt::format(
                  "{:%FT%T}.{:06}Z", fmt::gmtime(system_clock::to_time_t(now)),
                  duration_cast<microseconds>(now.time_since_epoch()).count() % 1'000'000)};
  for (const std::string& word : arguments) setup.command += ' ' + shell_word(word);
  return setup;
}

std::string in_hex(Digest digest) {
  return fmt::format("{:016x}", static_cast<std::uint64_t>(digest));
}

}  // namespace sightline
