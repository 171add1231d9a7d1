// An XML file too large for memory, as a sequence of small trees.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace sightline {

/// Names are without their prefixes.
struct XmlElement {
  std::string name;
  /// Without the spaces round it.
  std::string text;
  std::vector<std::pair<std::string, std::string>> attributes;
  std::vector<XmlElement> children;

  /// Empty if it has none.
  std::string_view attribute(std::string_view key) const;

  /// The first child of that name, or null.
  const XmlElement* child(std::string_view child_name) const;

  /// Calls `visit` for this and all below it, in the order of the file.
  template <typename Visit>
  void for_each(const Visit& visit) const {
    visit(*this);
    for (const XmlElement& below : children) below.for_each(visit);
  }
};

struct XmlCuts {
  /// Whether an element near the root only holds others, which are then given one by one.
  std::function<bool(std::string_view name)> is_container;
  /// Called on each element of a tree as it ends, to drop or fold what is not needed.
  std::function<void(XmlElement&)> trim;
};

/// Calls `take` with each child of the root, or of a container. Throws Error if the file is
/// malformed, declares entities, or has a tree that is too deep or too large.
void stream_xml(const std::filesystem::path& path, const XmlCuts& cuts,
                const std::function<void(XmlElement)>& take);

}  // namespace sightline
