#include "server/places/gazetteer.h"

#include <algorithm>

#include "server/places/folding.h"

namespace sightline {
namespace {

constexpr double kSquareM = 100;

std::pair<std::int64_t, std::int64_t> square_of(const Vec2& p) {
  return {std::llround(p.x / kSquareM), std::llround(p.y / kSquareM)};
}

enum class Fit { kWholeWord, kBeginning, kMiddle, kNone };

/// `word` has a space on either side. A number never matches the middle of another.
Fit fit_of(std::string_view word, std::string_view key) {
  if (key.find(word.substr(1, word.size() - 2)) == std::string_view::npos) return Fit::kNone;
  if (key.find(word) != std::string_view::npos) return Fit::kWholeWord;
  if (key.find(word.substr(0, word.size() - 1)) != std::string_view::npos) return Fit::kBeginning;
  return std::isdigit(static_cast<unsigned char>(word[1])) != 0 ? Fit::kNone : Fit::kMiddle;
}

/// Each with a space on either side.
std::vector<std::string_view> words_in(std::string_view query) {
  std::vector<std::string_view> words;
  for (std::size_t start = 0, end = 0; (end = query.find(' ', start + 1)) != std::string_view::npos;
       start = end)
    words.push_back(query.substr(start, end + 1 - start));
  return words;
}

}  // namespace

Vec2 middle_of_shape(const Path& shape) {
  // Between two of its points, as those are often crossings.
  return (shape[shape.size() / 2 - (shape.size() > 1 ? 1 : 0)] + shape[shape.size() / 2]) / 2.0;
}

Gazetteer::Prepared::Prepared(Entry new_entry) : entry(std::move(new_entry)) {
  constexpr std::size_t kLongestName = 1024;
  for (std::string& name : entry.landmark.names) {
    name.resize(std::min(name.size(), kLongestName));
    keys.push_back(folded(name));
  }
  entry.landmark.names.resize(1);
}

void Gazetteer::add(Prepared prepared) {
  const auto index = static_cast<std::uint32_t>(entries_.size());
  for (std::string& key : prepared.keys) keys_.push_back({std::move(key), index});
  const Path& shape = entries_.emplace_back(std::move(prepared.entry)).landmark.shape;
  for (std::size_t i = 1; i < shape.size(); ++i) {
    const double parts = std::ceil(std::min(glm::distance(shape[i - 1], shape[i]), 1e5) / kSquareM);
    for (int part = 0; part < parts; ++part) {
      const Segment segment{glm::mix(shape[i - 1], shape[i], part / parts),
                            glm::mix(shape[i - 1], shape[i], (part + 1) / parts), index};
      segments_[square_of((segment.from + segment.to) / 2.0)].push_back(segment);
    }
  }
}

std::vector<Gazetteer::Entry> Gazetteer::search(const std::string& query, const Vec2& eye,
                                                std::size_t count,
                                                const std::function<bool(ObjectId)>& exists) const {
  const std::vector<std::string_view> words = words_in(query);
  using Rank = std::tuple<Fit, std::ptrdiff_t, bool, double, std::uint32_t>;
  std::vector<Rank> matches;
  for (const Key& key : keys_) {
    Fit fit = words.empty() ? Fit::kNone : Fit::kWholeWord;
    for (std::size_t i = 0; i < words.size() && fit != Fit::kNone; ++i)
      fit = std::max(fit, fit_of(words[i], key.text));
    const Entry& entry = entries_[key.entry];
    if (fit == Fit::kNone || (entry.object && !exists(*entry.object))) continue;
    // A bus stop is named after its street, and a shop after its building.
    matches.emplace_back(fit, std::ranges::count(key.text, ' '),
                         entry.landmark.kind == Landmark::kPlace,
                         glm::distance(middle_of_shape(entry.landmark.shape), eye), key.entry);
  }

  std::vector<Entry> best;
  std::ranges::make_heap(matches, std::greater());
  for (; !matches.empty() && best.size() < count; matches.pop_back()) {
    std::ranges::pop_heap(matches, std::greater());
    const Entry& entry = entries_[std::get<std::uint32_t>(matches.back())];
    const auto is_same = [&own = entry.landmark](const Entry& other) {
      const double apart = glm::distance(own.shape.front(), other.landmark.shape.front());
      return own.names == other.landmark.names && own.kind == other.landmark.kind &&
             apart < (own.kind == Landmark::kStreet ? 2000 : 250);
    };
    if (std::ranges::none_of(best, is_same)) best.push_back(entry);
  }
  return best;
}

std::vector<Gazetteer::Segment> Gazetteer::segments_near(const Vec2& p, double reach_m) const {
  const auto distance_of = [&](const Segment& segment) {
    return glm::distance(p, closest_on_segment(p, segment.from, segment.to));
  };
  std::vector<Segment> near;
  const auto [west, south] = square_of(p - reach_m - kSquareM / 2);
  const auto [east, north] = square_of(p + reach_m + kSquareM / 2);
  for (std::int64_t x = west; x <= east; ++x) {
    const auto end = segments_.upper_bound({x, north});
    for (auto square = segments_.lower_bound({x, south}); square != end; ++square) {
      std::ranges::copy_if(square->second, std::back_inserter(near),
                           [&](const Segment& segment) { return distance_of(segment) <= reach_m; });
    }
  }
  std::ranges::stable_sort(near, {}, distance_of);
  return near;
}

}  // namespace sightline
