// The guarantee as the user meets it: the same depth at every pixel as the whole city gives.
#pragma once

#include <nlohmann/json.hpp>

#include <set>

#include "tests/support/expect.h"
#include "tests/support/process.h"

namespace sightline {

struct Film {
  std::vector<std::string> depths;
  nlohmann::json summary;
};

/// Runs the real server and the real viewer along a tour.
inline Film record_tour(const std::string& scene, const Command& server_flags,
                        const Command& client_flags) {
  const Command equal_detail =
      std::ranges::count(client_flags, "--detail") == 0 ? Command{"--detail", "full"} : Command{};
  const TempFolder folder;
  ServerProcess server(scene, server_flags);
  Film film;
  film.summary =
      run(Command{"sightline-client", server.address(), "--headless", "--tour", "--size", "480x270",
                  "--quality", "low", "--depth-dir", folder.path(), "--json"} +
          client_flags + equal_detail)
          .json();
  for (int frame = 1; frame <= film.summary["frames"]; ++frame) {
    film.depths.push_back(read_file(folder / fmt::format("{:06}.pfm", frame)));
  }
  server.stop().require_success();
  return film;
}

/// The frames, counted from 1, in which any pixel differs.
inline std::vector<std::size_t> differing_frames(const Film& a, const Film& whole_city) {
  EXPECT_THAT(a.depths, Not(IsEmpty()));
  EXPECT_EQ(a.depths.size(), whole_city.depths.size());
  EXPECT_EQ(std::set(whole_city.depths.begin(), whole_city.depths.end()).size(), a.depths.size())
      << "the eye stood still";
  std::vector<std::size_t> frames;
  for (std::size_t i = 0; i < a.depths.size(); ++i) {
    if (a.depths[i] != whole_city.depths.at(i)) frames.push_back(i + 1);
  }
  return frames;
}

}  // namespace sightline
