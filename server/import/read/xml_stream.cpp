#include "server/import/read/xml_stream.h"

#include <algorithm>

#include "common/error.h"
#include "common/text/xml.h"
#include "server/import/read/text.h"

namespace sightline {

std::string_view XmlElement::attribute(std::string_view key) const {
  const auto found =
      std::ranges::find(attributes, key, &std::pair<std::string, std::string>::first);
  return found != attributes.end() ? found->second : std::string_view();
}

const XmlElement* XmlElement::child(std::string_view child_name) const {
  const auto found = std::ranges::find(children, child_name, &XmlElement::name);
  return found != children.end() ? &*found : nullptr;
}

void stream_xml(const std::filesystem::path& path, const XmlCuts& cuts,
                const std::function<void(XmlElement)>& take) {
  constexpr std::size_t kMaxTreeMb = 2000;
  std::vector<XmlElement> open;
  std::size_t bytes_in_tree = 0;
  const auto on_start = [&](const XmlTag& tag, int depth) {
    if (open.empty() && (depth == 1 || cuts.is_container(tag.name))) return;
    open.push_back({std::string(tag.name), {}, {tag.attributes.begin(), tag.attributes.end()}});
  };
  const auto on_end = [&](std::string_view, std::string text, int) {
    if (open.empty()) return;
    XmlElement element = std::move(open.back());
    open.pop_back();
    element.text = std::move(text);
    cuts.trim(element);
    if (!open.empty()) return open.back().children.push_back(std::move(element));
    bytes_in_tree = 0;
    take(std::move(element));
  };
  XmlParser parser({on_start, on_end});
  read_xml_text(path, [&](std::string_view text) {
    parser.feed(text);
    if ((bytes_in_tree += text.size()) > kMaxTreeMb * 1'000'000)
      throw Error("has one object of over {} MB, which is the limit; split it", kMaxTreeMb);
  });
}

}  // namespace sightline
