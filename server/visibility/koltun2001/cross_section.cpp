#include "server/visibility/koltun2001/cross_section.h"

#include <algorithm>

namespace sightline {
namespace {

enum Flank { kBefore = 0, kBeyond = 1, kWithin };

Flank side_of(const Vec2& local, Shaft::Stretch stretch) {
  if (local.x < stretch.from) return kBefore;
  return local.x > stretch.to ? kBeyond : kWithin;
}

}  // namespace

void CrossSection::clear() {
  lines_.clear();
  starts_.resize(1);
}

void CrossSection::add(const Shaft& shaft, const Occluder& occluder) {
  const Shaft::Stretch stretch = shaft.filled_by(occluder);
  if (stretch.from >= stretch.to) return;

  corners_.clear();
  joined_to_.clear();
  for (auto& crossings : crossings_) crossings.clear();
  for (const Ring& ring : occluder.footprint) {
    ring_.resize(ring.size());
    std::ranges::transform(ring, ring_.begin(), [&](const Vec2& p) { return shaft.to_local(p); });
    const auto outside =
        std::ranges::find_if(ring_, [&](const Vec2& p) { return side_of(p, stretch) != kWithin; });
    if (outside != ring_.end()) {
      trace_chains(stretch, outside - ring_.begin());
    } else if (&ring == &occluder.footprint.front()) {
      // The usual case: uncut. No ray reaches a whole courtyard without crossing its building.
      for (const Vec2& p : ring_) lines_.push_back(shaft.dual(p));
      starts_.push_back(lines_.size());
      return;
    }
  }

  if (joined_to_.size() > 1) join_chains();
  for (std::size_t i = 0; i < corners_.size(); ++i) {
    lines_.push_back(shaft.dual(corners_[i].local));
    const bool ends_piece = i + 1 == corners_.size() || corners_[i + 1].chain != corners_[i].chain;
    if (ends_piece) starts_.push_back(lines_.size());
  }
}

/// Goes once round `ring_` from a corner outside the stretch, so that no chain is split in two.
void CrossSection::trace_chains(Shaft::Stretch stretch, std::size_t outside) {
  std::rotate(ring_.begin(), ring_.begin() + static_cast<std::ptrdiff_t>(outside), ring_.end());
  for_each_edge(ring_, [&](const Vec2& a, const Vec2& b) {
    const Flank from = side_of(a, stretch);
    const Flank to = side_of(b, stretch);
    if (from == to && from != kWithin) return;
    if (from != kWithin) joined_to_.push_back(static_cast<std::uint32_t>(joined_to_.size()));

    const auto chain = static_cast<std::uint32_t>(joined_to_.size() - 1);
    const auto cross_cut = [&](Flank side) {
      const double t = side == kBefore ? stretch.from : stretch.to;
      corners_.push_back({{t, a.y + (b.y - a.y) * ((t - a.x) / (b.x - a.x))}, chain});
      crossings_[side].push_back(corners_.back());
    };
    if (from != kWithin) cross_cut(from);
    if (to != kWithin) {
      cross_cut(to);
    } else {
      corners_.push_back({b, chain});
    }
  });
}

/// Along a cut, the footprint is solid between the first crossing and the second, the third and the
/// fourth, and so on. Chains joined by such a span are one piece.
void CrossSection::join_chains() {
  for (auto& crossings : crossings_) {
    std::ranges::sort(crossings, {}, [](const Corner& c) { return c.local.y; });
    for (std::size_t i = 1; i < crossings.size(); i += 2) {
      const std::uint32_t piece = piece_of(crossings[i - 1].chain);
      joined_to_[piece_of(crossings[i].chain)] = piece;
    }
  }
  for (Corner& corner : corners_) corner.chain = piece_of(corner.chain);
  std::ranges::sort(corners_, {}, &Corner::chain);
}

std::uint32_t CrossSection::piece_of(std::uint32_t chain) {
  while (joined_to_[chain] != chain) chain = joined_to_[chain] = joined_to_[joined_to_[chain]];
  return chain;
}

}  // namespace sightline
