#include "tests/support/slips.h"

#include <nlohmann/json.hpp>

#include "server/scene/map_rows.h"

namespace sightline {
namespace {

struct Wanted {
  std::string name;
  Vec2 point;
  bool is_street = false;
};

bool is_plain_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/// Addresses, and then names. Each is there once, though a street has many stretches.
std::array<std::vector<Wanted>, 2> all_in(OpenedCity& city) {
  std::array<std::vector<Wanted>, 2> lists;
  std::set<Words> seen;
  const auto add = [&](bool is_address, const Wanted& wanted) {
    if (std::ranges::count_if(wanted.name, is_plain_letter) >= 5 &&
        seen.insert(folded(wanted.name)).second)
      lists.at(is_address ? 0 : 1).push_back(wanted);
  };
  // Whoever types the name that a bus stop has from its street or its town means those.
  std::vector<Landmark> landmarks = read_landmarks(city.file.database(), 0, INT32_MAX);
  std::stable_partition(landmarks.begin(), landmarks.end(),
                        [](const Landmark& own) { return own.kind != Landmark::kPlace; });
  for (const auto& [kind, names, shape] : landmarks) {
    const bool is_address = kind == Landmark::kAddress;
    add(is_address, {names[0].substr(0, is_address ? names[0].find(", ") : std::string::npos),
                     shape.front(), kind == Landmark::kStreet});
  }
  for (sqlite::Statement row(city.file.database(), "SELECT object, json FROM attributes");
       row.step();) {
    const Object& object = city.scene[static_cast<ObjectId>(row.integer(0))];
    const auto tags = nlohmann::json::parse(row.bytes(1));
    if (object.kind != ObjectKind::kBuilding) continue;
    add(false, {tags.value("name", ""), object.bounds.centre()});
    if (tags.contains("addr:street") && tags.contains("addr:housenumber"))
      add(true, {tags.value("addr:street", "") + " " + tags.value("addr:housenumber", ""),
                 object.bounds.centre()});
  }
  return lists;
}

}  // namespace

std::string with_a_slip(const std::string& text, Random& random) {
  std::string typed = text;
  for (const auto& [word, brief] :
       std::initializer_list<std::pair<std::string_view, const char*>>{{"Boulevard ", "bd "},
                                                                       {"Avenue ", "av. "},
                                                                       {"Route ", "rte "},
                                                                       {"Chemin ", "ch. "},
                                                                       {"Place ", "pl "},
                                                                       {"Saint-", "St-"},
                                                                       {"Mont-", "Mt "},
                                                                       {"katu ", "k. "},
                                                                       {"strasse", "str."}}) {
    if (const std::size_t at = typed.find(word); at != std::string::npos && random.below(2) == 0)
      return typed.replace(at, word.size(), brief);
  }
  while (typed == text) {
    const std::size_t at = random.below(text.size());
    if (!is_plain_letter(text[at])) continue;
    const std::size_t slip = random.below(4);
    if (slip == 0) typed[at] = static_cast<char>('a' + random.below(26));
    if (slip == 1) typed.erase(at, 1);
    if (slip == 2) typed.insert(at, 1, text[at]);
    if (slip == 3 && is_plain_letter(text[at + 1])) std::swap(typed[at], typed[at + 1]);
  }
  return typed;
}

SlipResults search_with_slips(OpenedCity& city, std::size_t count, std::uint64_t seed) {
  const std::array<std::vector<Wanted>, 2> lists = all_in(city);
  Random random(seed);
  SlipResults results;
  for (; results.count < count; ++results.count) {
    const Wanted& wanted = random.pick(lists.at(results.count % 2));
    const std::string typed = with_a_slip(wanted.name, random);
    const Directory::Reply reply = city.reply_to({.topic = Topic::kSearch, .text = typed});
    const Place first = reply.places.empty() ? Place{.point = Vec3(kInfinity)} : reply.places[0];
    const double apart_m = glm::distance(Vec2(first.point), wanted.point);
    // Nothing that was typed tells namesakes apart, so any may be offered first; but not gone to.
    const bool has_its_name = folded(first.name) == folded(wanted.name);
    const bool is_there = apart_m < (has_its_name ? 250 : 60) || (has_its_name && wanted.is_street);
    const std::string story = fmt::format("'{}' as '{}' gave '{}', {:.0f} m off", wanted.name,
                                          typed, first.name, apart_m);
    results.right_first += is_there || has_its_name ? 1 : 0;
    results.gone_straight += reply.is_clear ? 1 : 0;
    if (!is_there && !has_its_name) results.not_first.push_back(story);
    if (!is_there && reply.is_clear) results.gone_elsewhere.push_back(story);
  }
  return results;
}

}  // namespace sightline
