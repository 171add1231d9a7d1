#pragma once

#include <filesystem>

#include "client/load/results/result.h"

namespace sightline {

/// The files of a sweep. Each is replaced whole, and only if it is of its kind.
class SweepFolder {
 public:
  /// Makes it. Throws Error, so before any time is spent, if they could not be written.
  explicit SweepFolder(std::filesystem::path path);

  /// What an earlier sweep has left there, if any.
  std::optional<Result> saved() const;
  /// All its files; and all but the one that a sweep goes on from.
  void save(const Result& result) const;
  void show(const Result& result) const;

  std::filesystem::path report() const { return path_ / "report.html"; }

 private:
  std::filesystem::path path_;
};

}  // namespace sightline
