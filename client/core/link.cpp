#include "client/core/link.h"

#include <algorithm>
#include <cctype>
#include <map>

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {
namespace {

using Units = std::map<std::string, double>;

/// Negative unless `text` is a number and one of the units, in any letter case.
double quantity(std::string_view text, const Units& units) {
  const std::size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
  std::string unit(text.substr(digits));
  std::ranges::transform(unit, unit.begin(), [](unsigned char c) { return std::tolower(c); });
  const auto scale = units.find(unit);
  return scale == units.end()
             ? -1
             : parse_number<double>(text.substr(0, digits)).value_or(-1) * scale->second;
}

}  // namespace

Link Link::parse(std::string_view text) {
  static const std::map<std::string_view, std::string_view> named{{"56k", "56kbit,150ms,10ms"},
                                                                  {"dsl", "8mbit,30ms,2ms"},
                                                                  {"4g", "20mbit,60ms,15ms"},
                                                                  {"lan", "1gbit,1ms"}};
  const Units rates{{"bit", 1}, {"kbit", 1e3}, {"mbit", 1e6}, {"gbit", 1e9}};
  const Units times{{"ms", 1e-3}, {"s", 1}};
  constexpr double kLongestSeconds = 10;

  const auto parts = split(named.contains(text) ? named.at(text) : text, ',');
  const double rate = quantity(parts[0], rates);
  const double round_trip = parts.size() > 1 ? quantity(parts[1], times) : -1;
  const double jitter = parts.size() > 2 ? quantity(parts[2], times) : 0;
  if (parts.size() > 3 || rate < 1000 || std::min(round_trip, jitter) < 0 ||
      std::max(round_trip, jitter) > kLongestSeconds) {
    throw UsageError(
        "'{}' is not a link; give 56k, dsl, 4g, lan, or RATE,ROUND_TRIP[,JITTER] like 10mbit,50ms, "
        "from 1kbit and up to 10s",
        text);
  }
  return {rate, from_seconds(round_trip), from_seconds(jitter)};
}

Time Pipe::carry(std::size_t bytes, Time now) {
  free_at_ = std::max(free_at_, now);
  if (link_.bits_per_s > 0)
    free_at_ += from_seconds(8 * static_cast<double>(bytes) / link_.bits_per_s);
  const Time arrival =
      free_at_ + link_.round_trip / 2 + from_seconds(random_.unit() * seconds(link_.jitter));
  return last_arrival_ = std::max(last_arrival_, arrival);
}

}  // namespace sightline
