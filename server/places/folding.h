#pragma once

#include <string>
#include <string_view>

namespace sightline {

/// The form in which names are compared: with no case, accents or punctuation, and a space before
/// and after each word. "Rue de l'Hôtel-de-Ville" becomes " rue de l hotel de ville ". A saint is "
/// st ".
std::string folded(std::string_view text);

}  // namespace sightline
