#include "common/codec/repeats.h"

#include <algorithm>
#include <bit>
#include <unordered_map>
#include <utility>

namespace sightline {
namespace {

/// Triangles that follow each other and hang together. Generators write a copy in one go, so no
/// more search than this is needed.
struct Run {
  std::size_t first = 0;
  std::size_t stop = 0;
  GridPoint origin{0};
  /// Equal for copies.
  std::size_t kind = 0;
  bool is_used = false;
};

Vertex relative_corner(const Mesh& mesh, const Run& run, std::size_t i) {
  const Vertex& vertex = mesh.vertices[mesh.indices[3 * run.first + i]];
  return {vertex.position - run.origin, vertex.paint};
}

bool are_copies(const Mesh& mesh, const Run& a, const Run& b) {
  if (a.stop - a.first != b.stop - b.first) return false;
  for (std::size_t i = 0; i < 3 * (a.stop - a.first); ++i) {
    if (relative_corner(mesh, a, i) != relative_corner(mesh, b, i)) return false;
  }
  return true;
}

std::vector<Run> runs_of(const Mesh& mesh) {
  std::vector<Run> runs;
  std::vector<std::size_t> run_of(mesh.vertices.size());  // One more than its number.
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const auto corners = std::span(mesh.indices).subspan(3 * t, 3);
    const auto is_joined = [&](std::uint32_t vertex) { return run_of[vertex] == runs.size(); };
    if (t == 0 || std::ranges::none_of(corners, is_joined))
      runs.push_back({t, t, mesh.corner(t, 0).position});
    ++runs.back().stop;
    for (const std::uint32_t vertex : corners) run_of[vertex] = runs.size();
  }

  std::unordered_map<std::size_t, std::size_t> first_with_hash;
  for (std::size_t r = 0; r < runs.size(); ++r) {
    std::size_t hash = 0;
    for (std::size_t i = 0; i < 3 * (runs[r].stop - runs[r].first); ++i) {
      const Vertex vertex = relative_corner(mesh, runs[r], i);
      hash =
          hash * 31 + GridPointHash{}(vertex.position) + std::bit_cast<std::uint32_t>(vertex.paint);
    }
    const std::size_t first = first_with_hash.try_emplace(hash, r).first->second;
    runs[r].kind = are_copies(mesh, runs[first], runs[r]) ? first : r;
  }
  return runs;
}

/// How many runs, from each of the `starts`, are all alike and alike placed.
std::size_t common_length(const std::vector<Run>& runs, const std::vector<std::size_t>& starts) {
  for (std::size_t length = 1;; ++length) {
    const auto goes_on = [&](std::size_t start) {
      if (start + length >= runs.size()) return false;
      const Run& next = runs[start + length];
      const Run& model = runs[starts[0] + length];
      return !next.is_used && next.kind != runs[start].kind && next.kind == model.kind &&
             next.origin - runs[start].origin == model.origin - runs[starts[0]].origin;
    };
    if (!std::ranges::all_of(starts, goes_on)) return length;
  }
}

void add_triangles(const Run& run, std::vector<std::uint32_t>& triangles) {
  for (std::size_t t = run.first; t < run.stop; ++t)
    triangles.push_back(static_cast<std::uint32_t>(t));
}

}  // namespace

Part single_part(const Mesh& mesh) {
  Part part{{}, {mesh.corner(0, 0).position}};
  part.shape.append(mesh, -part.places[0]);
  return part;
}

std::vector<Part> find_repeats(const Mesh& mesh) {
  std::vector<Run> runs = runs_of(mesh);
  std::vector<std::vector<std::size_t>> of_kind(runs.size());
  for (std::size_t r = 0; r < runs.size(); ++r) of_kind[runs[r].kind].push_back(r);

  std::vector<Part> parts;
  std::vector<std::uint32_t> rest;
  for (std::size_t r = 0; r < runs.size(); ++r) {
    if (runs[r].is_used) continue;
    std::vector<std::size_t> starts = std::exchange(of_kind[runs[r].kind], {});
    std::erase_if(starts, [&](std::size_t start) { return runs[start].is_used; });
    const std::size_t length = starts.size() > 1 ? common_length(runs, starts) : 1;
    // A lone triangle or two cost less to code again than to place.
    constexpr std::size_t kLeastCopies = 3;
    if (starts.size() < (length > 1 ? 2 : kLeastCopies)) {
      add_triangles(runs[r], rest);
      continue;
    }
    std::vector<std::uint32_t> triangles;
    for (std::size_t i = 0; i < length; ++i) add_triangles(runs[r + i], triangles);
    Part& part = parts.emplace_back(single_part(mesh.subset(triangles)));
    part.places.clear();
    for (const std::size_t start : starts) {
      part.places.push_back(runs[start].origin);
      for (std::size_t i = 0; i < length; ++i) runs[start + i].is_used = true;
    }
  }
  if (!rest.empty()) parts.insert(parts.begin(), single_part(mesh.subset(rest)));
  return parts;
}

}  // namespace sightline
