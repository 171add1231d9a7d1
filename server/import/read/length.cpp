#include "server/import/read/length.h"

#include <algorithm>
#include <cctype>
#include <string>

#include "common/parse_number.h"

namespace sightline {
namespace {

constexpr double kInchM = 0.0254;

/// Consumes a value from left to right, ignoring spaces between its parts and the case of units.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool at_end() {
    skip_spaces();
    return rest_.empty();
  }

  std::optional<double> number() {
    skip_spaces();
    std::string digits(rest_.substr(0, rest_.find_first_not_of("0123456789.,")));
    rest_.remove_prefix(digits.size());
    // With both marks, the first separates thousands.
    if (const std::size_t mark = digits.find_first_of(".,");
        digits.find(',') != std::string::npos && digits.find('.') != std::string::npos)
      std::erase(digits, char{digits[mark]});
    std::ranges::replace(digits, ',', '.');
    if (rest_.starts_with('e') || rest_.starts_with('E')) {  // As spreadsheets write: 1.25E+01.
      const std::string_view exponent = rest_.substr(0, rest_.find_first_not_of("0123456789", 2));
      digits += exponent;
      rest_.remove_prefix(exponent.size());
    }
    return parse_number<double>(digits);
  }

  /// Takes the first of `words` that comes next.
  bool take(std::initializer_list<std::string_view> words) {
    skip_spaces();
    const auto* word = std::ranges::find_if(words, [&](std::string_view candidate) {
      return std::ranges::equal(rest_.substr(0, candidate.size()), candidate, {},
                                [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
    });
    if (word != words.end()) rest_.remove_prefix(word->size());
    return word != words.end();
  }

 private:
  void skip_spaces() {
    constexpr std::string_view kSpaces = " \t\xc2\xa0";  // With the bytes of a no-break space.
    rest_.remove_prefix(std::min(rest_.find_first_not_of(kSpaces), rest_.size()));
  }

  std::string_view rest_;
};

std::optional<double> one_length(Scanner& scanner) {
  const std::optional<double> value = scanner.number();
  if (!value) return std::nullopt;
  if (!scanner.take({"'", "′", "’", "feet", "foot", "ft"})) {
    if (scanner.take({"cm"})) return *value / 100;
    scanner.take({"metres", "meters", "metre", "meter", "m"});
    return value;
  }
  const std::optional<double> inches = scanner.number();
  if (inches) scanner.take({"\"", "''", "″", "”", "inches", "in"});
  return *value * kFootM + inches.value_or(0) * kInchM;
}

template <typename ReadOne>
std::optional<double> largest_of_list(std::string_view text, ReadOne read_one) {
  Scanner scanner(text);
  double largest = 0;
  do {
    scanner.take({"~", "ca.", "approx."});
    const std::optional<double> value = read_one(scanner);
    if (!value) return std::nullopt;
    largest = std::max(largest, *value);
  } while (scanner.take({";", "-"}));
  return scanner.at_end() ? std::optional(largest) : std::nullopt;
}

}  // namespace

std::optional<double> parse_length(std::string_view text) {
  return largest_of_list(text, one_length);
}

std::optional<double> parse_count(std::string_view text) {
  return largest_of_list(text, [](Scanner& scanner) { return scanner.number(); });
}

}  // namespace sightline
