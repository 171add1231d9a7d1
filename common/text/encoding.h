// How every reader turns bytes into text.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct UConverter;

namespace sightline {

/// That of text which says nothing of itself, and is in no other script.
constexpr const char* kWesternEncoding = "windows-1252";

/// The name of a text's encoding. A byte-order mark or an XML declaration decides, and otherwise
/// ICU's detector does. `more` gives what follows `head`, part by part and then nothing; it is
/// called only while there is doubt.
std::string encoding_of(std::string_view head, const std::function<std::string()>& more = {});

/// Gives UTF-8 with no byte-order mark. A byte that the encoding forbids becomes U+FFFD.
class TextDecoder {
 public:
  /// Throws Error, which does not name the file, if the encoding is unknown.
  explicit TextDecoder(const std::string& encoding);

  /// A character may be cut between two parts.
  std::string decode(std::string_view part, bool is_last);

 private:
  using Converter = std::unique_ptr<UConverter, void (*)(UConverter*)>;

  Converter from_;
  Converter to_;
  bool has_begun_ = false;
};

/// Both, for a whole text, whose line ends become "\n".
std::string to_utf8(std::string_view bytes);

}  // namespace sightline
