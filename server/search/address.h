#pragma once

#include "server/search/folding.h"

namespace sightline {

/// Of a house. Any part may be empty.
struct PostalAddress {
  /// Or whatever else its houses are numbered within: a hamlet, or a Japanese district.
  std::string street;
  std::string number;
  /// Its postcode and its town.
  std::string locality;

  /// From text(), or from a line such as "9 Harbour Walk, Poole".
  static PostalAddress parse(std::string_view text);

  /// "Rue du Rhône 12"
  std::string line() const { return number.empty() ? street : street + " " + number; }
  /// "Rue du Rhône 12, 1204 Genève"
  std::string text() const { return locality.empty() ? line() : line() + ", " + locality; }
};

/// The form in which houses' numbers are compared: "3a" for 3 A, and "8-5" for 8/5.
std::string number_key(std::span<const Word> words);

}  // namespace sightline
