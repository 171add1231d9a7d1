#include "server/places/street_labels.h"

#include <algorithm>

namespace sightline {
namespace {

// In pixels, for both clients' fonts.
constexpr double kLetterWidth = 7.5;
constexpr double kLineHeight = 18;
constexpr double kBetweenRepeats = 450;

/// A straight piece of a street.
struct Chord {
  const std::string* name;
  Vec2 from;
  Vec2 to;

  double length() const { return glm::distance(from, to); }
};

/// None strays from the street by more than `slack_m`.
void add_chords(const Gazetteer::Entry& street, double slack_m, std::vector<Chord>& chords) {
  const Path& shape = street.shape;
  for (std::size_t first = 0, last = 1; last < shape.size(); ++last) {
    const auto is_near = [&](const Vec2& p) {
      return glm::distance(p, closest_on_segment(p, shape[first], shape[last + 1])) <= slack_m;
    };
    if (last + 1 < shape.size() && std::all_of(&shape[first], &shape[last + 1], is_near)) continue;
    if (shape[first] != shape[last]) chords.push_back({&street.name, shape[first], shape[last]});
    first = last;
  }
}

double width_of(const std::string& name) {
  // A character of three bytes is mostly a wide one.
  double letters = 0;
  for (const unsigned char c : name) letters += c >= 0xe0 ? 2 : c >= 0x80 && c < 0xc0 ? 0 : 1;
  return kLetterWidth * letters;
}

}  // namespace

std::vector<Place> street_labels(const std::vector<Gazetteer::Entry>& streets, const Rect& area,
                                 double pixel_m) {
  constexpr std::size_t kMostLabels = 150;
  std::vector<Chord> chords;
  for (const Gazetteer::Entry& street : streets) add_chords(street, 5 * pixel_m, chords);
  // A map has a street in many short stretches.
  std::map<std::string_view, double> lengths;
  for (const Chord& chord : chords) lengths[*chord.name] += chord.length();
  std::ranges::stable_sort(chords, std::greater(), [&](const Chord& chord) {
    return std::pair(lengths[*chord.name], chord.length());
  });

  std::vector<Chord> written;
  std::vector<Place> labels;
  for (const Chord& chord : chords) {
    const double width_m = width_of(*chord.name) * pixel_m;
    if (lengths[*chord.name] < 0.7 * width_m || chord.length() < 0.25 * width_m) continue;
    const Vec2 way =
        (chord.to - chord.from) / chord.length() * (chord.to.x < chord.from.x ? -1.0 : 1.0);
    const Vec2 nearest = closest_on_segment(area.centre(), chord.from, chord.to);
    const Vec2 half_way = (chord.from + chord.to) / 2.0;
    for (const Vec2& middle :
         {half_way, glm::mix(nearest, half_way, std::min(width_m / chord.length(), 1.0))}) {
      const Chord label{chord.name, middle - way * width_m / 2.0, middle + way * width_m / 2.0};
      const auto is_in_the_way = [&](const Chord& other) {
        return segment_distance(label.from, label.to, other.from, other.to) <
               (*other.name == *label.name ? kBetweenRepeats : kLineHeight) * pixel_m;
      };
      if (labels.size() == kMostLabels || !area.contains(label.from) || !area.contains(label.to) ||
          std::ranges::any_of(written, is_in_the_way))
        continue;
      written.push_back(label);
      labels.push_back(
          {.name = *chord.name, .point = {middle, 0}, .heading = std::atan2(way.y, way.x)});
    }
  }
  return labels;
}

}  // namespace sightline
