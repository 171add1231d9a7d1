#pragma once

#include <functional>

#include "server/search/gazetteer.h"

namespace sightline {

struct Findings {
  /// The best first. The stretches of one street, or the parts of one building, count once.
  std::vector<Gazetteer::Entry> entries;
  /// Whether the first is surely what was meant, so that one may go there without asking.
  bool is_clear = false;
};

/// Up to `count` that `text` may mean. Of equals, the nearer to `eye` comes first. docs/places.md
/// says what is understood.
Findings search_for(std::string_view text, std::span<Gazetteer* const> gazetteers, const Vec2& eye,
                    std::size_t count, const std::function<bool(ObjectId)>& exists);

}  // namespace sightline
