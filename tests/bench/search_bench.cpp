// How often a search with a slip in it is right, and how long one takes in a vast city.
#include <fstream>

#include "common/clock.h"
#include "common/parse_number.h"
#include "server/scene/map_rows.h"
#include "tests/bench/cities.h"
#include "tests/support/slips.h"

namespace sightline {
namespace {

std::string imported(const std::string& source, const std::string& city) {
  run({"sightline", "import", source, "--detail", "plain", "-o", city}).require_success();
  return city;
}

void search_slips(benchmark::State& state) {
  if (!has_data(state)) return;
  for (const std::string name : {"geneva", "helsinki", "liechtenstein"}) {
    const TempFolder folder;
    OpenedCity city(imported(data_path(name + ".osm.pbf"), folder / "a.city"));
    for (const std::size_t count : {200, 2000}) {
      const SlipResults results = search_with_slips(city, count, count);
      report(state, fmt::format("{}, {}", name, count),
             {{"first", ratio(results.right_first, count)},
              {"straight", ratio(results.gone_straight, count)},
              {"elsewhere", results.gone_elsewhere.size()}});
      for (const std::string& story : results.gone_elsewhere)
        fmt::print("  elsewhere: {}\n", story);
    }
  }
}
TABLE(search_slips);

/// Distinct ones, of two to four words that are drawn from Geneva's as often as it uses them.
std::vector<std::string> invent_names(std::size_t count) {
  std::vector<std::string> words;
  for (const Landmark& landmark :
       read_landmarks(CityFile(geneva_file()).database(), 0, INT32_MAX)) {
    for (const std::string_view word : split(landmark.names.front(), ' ')) {
      if (landmark.kind != Landmark::kAddress && word.find_first_of("<>&\"") == std::string::npos)
        words.emplace_back(word);
    }
  }
  Random random(1);
  std::set<std::string> names;
  while (names.size() < count) {
    std::string name = random.pick(words);
    for (std::size_t more = 1 + random.below(3); more > 0; --more) name += " " + random.pick(words);
    names.insert(name);
  }
  return {names.begin(), names.end()};
}

/// Half of them are shops, with addresses of their own.
void write_map(const std::string& path, const std::vector<std::string>& names) {
  Random random(2);
  std::ofstream out(path);
  out << "<osm version='0.6'>\n";
  const auto node = [&](std::size_t id, const Vec2& p, const std::string& tags) {
    out << fmt::format("<node id='{}' lat='{}' lon='{}'>{}</node>\n", id, 46 + p.y, 6 + p.x, tags);
  };
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string tags = fmt::format(
        i % 2 == 0
            ? fmt::runtime(R"(<tag k="name" v="{}"/>)")
            : fmt::runtime(R"(<tag k="addr:street" v="{}"/><tag k="addr:housenumber" v="7"/>)"),
        names[i]);
    node(i + 10, {random.between(0, 0.1), random.between(0, 0.1)}, tags);
  }
  node(1, {0, 0}, "");
  node(2, {0.1, 0.1}, "");
  out << "<way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='primary'/></way>\n";
  for (int i = 0; i < 3; ++i) node(3 + i, 0.05 + Vec2{i / 2, i % 2} * 2e-4, "");
  out << "<way id='2'><nd ref='3'/><nd ref='4'/><nd ref='5'/><nd ref='3'/>"
         "<tag k='building' v='yes'/></way></osm>\n";
}

void time_searches(benchmark::State& state, const std::string& row, const std::string& path,
                   const std::vector<std::string>& names) {
  OpenedCity city(path);
  Random random(3);
  std::vector<double> times;
  std::size_t offered = 0;
  constexpr int kSearches = 500;
  for (int i = 0; i < kSearches; ++i) {
    std::string name;
    while (std::ranges::count_if(name, [](char c) { return c >= 'a' && c <= 'z'; }) < 5)
      name = random.pick(names);
    const std::string typed = with_a_slip(name, random);
    // And as it is being typed.
    for (const std::string& text : {typed, typed.substr(0, 1 + random.below(typed.size()))}) {
      const Time start = Clock::now();
      const std::vector<Place> places = city.ask({.topic = Topic::kSearch, .text = text});
      times.push_back(milliseconds(Clock::now() - start));
      const auto is_it = [&](const Place& place) { return place.name.starts_with(name); };
      offered += text == typed && std::ranges::any_of(places, is_it) ? 1 : 0;
    }
  }
  report(state, row,
         {{"first_ms", times.front()},
          {"p50_ms", percentile(times, 50)},
          {"p99_ms", percentile(times, 99)},
          {"most_ms", percentile(times, 100)},
          {"offered", ratio(offered, times.size() / 2)}});
}

void search_speed(benchmark::State& state) {
  if (!has_data(state)) return;
  std::vector<std::string> own;
  for (const Landmark& landmark : read_landmarks(CityFile(geneva_file()).database(), 0, INT32_MAX))
    own.push_back(landmark.names.front().substr(0, landmark.names.front().find(", ")));
  time_searches(state, "Geneva", geneva_file(), own);

  const TempFolder folder;
  const std::vector<std::string> names = invent_names(1'000'000);
  write_map(folder / "a.osm", names);
  const Time start = Clock::now();
  const std::string city = imported(folder / "a.osm", folder / "a.city");
  report(state, "a million names",
         {{"import_s", seconds(Clock::now() - start)},
          {"file_mb", static_cast<double>(std::filesystem::file_size(city)) / 1e6}});
  time_searches(state, "a million names", city, names);
}
TABLE(search_speed);

}  // namespace
}  // namespace sightline
