#include "server/search/address.h"

#include <algorithm>

#include "common/parse_number.h"
#include "server/search/vocabulary.h"

namespace sightline {
namespace {

/// "12", "3a" or "36-38", and not "5th" or "31-Décembre".
bool is_house_number(std::string_view text) {
  const Words words = folded(text);
  return !words.empty() && is_number(words.front()) &&
         std::ranges::all_of(words, [](const Word& word) {
           return is_number(word) || extends_a_number(word) || marks_a_number(word);
         });
}

/// Where the number at the end of `line` begins, after a space. Of "Route 66 12" it is 12 alone.
std::size_t start_of_last_number(std::string_view line) {
  std::size_t start = std::string_view::npos;
  for (std::size_t space = line.size();
       space > 0 && (space = line.rfind(' ', space - 1)) != std::string_view::npos;) {
    if (!is_house_number(line.substr(space + 1))) continue;
    if (start != std::string_view::npos && line.find_first_not_of("0123456789 ", space) >= start)
      break;
    start = space + 1;
  }
  return start;
}

}  // namespace

PostalAddress PostalAddress::parse(std::string_view text) {
  // A comma next to a number does not end the line: "12, rue Haute" or "Rue Haute 1, 3".
  constexpr std::size_t kLongestNumber = 3;
  std::size_t comma = text.find(", ");
  for (; comma != std::string_view::npos; comma = text.find(", ", comma + 1)) {
    const std::string_view next = split(text.substr(comma + 2), ',').front();
    if (!is_house_number(text.substr(0, comma)) &&
        !(next.size() <= kLongestNumber && is_house_number(next)))
      break;
  }
  const std::string line(text.substr(0, comma));
  const std::string locality(comma == std::string_view::npos ? "" : text.substr(comma + 2));
  if (const std::size_t start = start_of_last_number(line); start != std::string::npos)
    return {line.substr(0, line.find_last_not_of(", ", start - 1) + 1), line.substr(start),
            locality};
  const std::size_t space = line.find(' ');
  if (space == std::string::npos || !is_house_number(line.substr(0, space)))
    return {line, "", locality};
  return {line.substr(space + 1), line.substr(0, line.find_first_of(", ")), locality};
}

std::string number_key(std::span<const Word> words) {
  Word key;
  for (const Word& word : words) {
    if (marks_a_number(word) && !extends_a_number(word)) continue;
    key += (is_number(word) && !key.empty() ? U"-" : U"") + word;
  }
  return key_of({&key, 1});
}

}  // namespace sightline
