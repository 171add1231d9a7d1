// XML as a stream of events. It is the only user of Expat.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>

namespace sightline {

/// A start tag. All names are without their prefixes.
struct XmlTag {
  std::string_view name;
  std::span<const std::pair<std::string_view, std::string_view>> attributes;

  /// Empty if it has none.
  std::string_view operator[](std::string_view key) const;
};

class XmlParser {
 public:
  /// Either may throw. The root has a depth of 1. An element's `text` is what comes before its
  /// end, without the spaces round it; one that has children has none.
  struct Handlers {
    std::function<void(const XmlTag&, int depth)> on_start;
    std::function<void(std::string_view name, std::string text, int depth)> on_end;
  };

  explicit XmlParser(Handlers handlers);
  ~XmlParser();

  /// The next stretch of UTF-8; an empty one ends the document. Throws Error if that is malformed,
  /// declares entities, is nested over 128 deep or has a tag of over 32 MB.
  void feed(std::string_view text);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sightline
