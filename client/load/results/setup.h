#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "client/core/messages.h"
#include "common/digest.h"

namespace sightline {

/// What a server says of itself.
struct Served {
  /// Of the city and its edits.
  std::string scene_digest;
  std::uint64_t revision = 0;
  std::string engine;
  std::string culling;

  static Served by(const Welcome& welcome);
  bool operator==(const Served&) const = default;
};

/// What it takes to repeat one use of the load generator.
struct Setup {
  std::string version;
  /// The digest of the program, which tells builds of one version apart.
  std::string build;
  /// As a shell takes it.
  std::string command;
  std::vector<std::uint64_t> seeds;
  /// Digests, by the names that combinations have for them; and that of any route.
  std::map<std::string, std::string> scenes;
  std::map<std::string, std::string> traces;
  std::string route;
  /// Of the load generator.
  std::string hardware;
  /// In UTC, to the microsecond, so that it tells one use from another.
  std::string started;

  static Setup here_and_now(std::string version, const std::vector<std::string>& arguments);
  bool operator==(const Setup&) const = default;
};

std::string in_hex(Digest digest);

}  // namespace sightline
