// The reduction to a plane (Koltun et al. 2001, section 4): what the occluders leave on the ceiling
// of a shaft.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "server/visibility/koltun2001/shaft.h"

namespace sightline {

/// A list of connected pieces, each given by the dual lines of its corners. A ray that has corners
/// of one piece on both sides must cross that piece, so a piece is drawn whole: there are no
/// cracks between its walls. The cut may part one footprint into several pieces, though:
///
///           +--|-----|---+
///           +--|-----|-+ |      Between the cuts this U is two pieces,
///     ray . . .|. . .| | |      and a ray can pass between them.
///           +--|-----|-+ |
///           +--|-----|---+
class CrossSection {
 public:
  void clear();

  /// Appends the pieces of `occluder` that fill `shaft` from floor to ceiling.
  void add(const Shaft& shaft, const Occluder& occluder);

  std::size_t size() const { return starts_.size() - 1; }
  std::span<const DualLine> operator[](std::size_t piece) const {
    return std::span(lines_).subspan(starts_[piece], starts_[piece + 1] - starts_[piece]);
  }

 private:
  /// A corner of a chain: a run of a ring's edges that stays within the stretch.
  struct Corner {
    Vec2 local;
    std::uint32_t chain;
  };

  void trace_chains(Shaft::Stretch stretch, std::size_t outside);
  void join_chains();
  std::uint32_t piece_of(std::uint32_t chain);

  std::vector<DualLine> lines_;
  std::vector<std::size_t> starts_{0};

  // Scratch space for one occluder.
  Ring ring_;
  std::vector<Corner> corners_;
  std::array<std::vector<Corner>, 2> crossings_;  // On the near and the far cut.
  std::vector<std::uint32_t> joined_to_;
};

}  // namespace sightline
