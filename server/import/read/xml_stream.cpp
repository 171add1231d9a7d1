#include "server/import/read/xml_stream.h"

#include <expat.h>

#include <algorithm>
#include <memory>

#include "common/error.h"
#include "common/text/xml_line.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

constexpr std::size_t kMaxDepth = 128;
constexpr std::int64_t kMaxTreeMb = 2000;
/// Expat reads an unfinished tag again from its start each time that it is fed.
constexpr std::int64_t kMaxTagMb = 32;
constexpr const char* kSpaces = " \t\r\n";

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

class XmlParser {
 public:
  XmlParser(const XmlCuts& cuts, const std::function<void(XmlElement)>& take)
      : cuts_(cuts), take_(take), expat_(XML_ParserCreate("UTF-8"), XML_ParserFree) {
    XML_SetUserData(expat_.get(), this);
    XML_SetElementHandler(expat_.get(), guarded<&XmlParser::open, const char*, const char**>,
                          guarded<&XmlParser::close, const char*>);
    XML_SetCharacterDataHandler(expat_.get(), guarded<&XmlParser::add_text, const char*, int>);
    XML_SetStartDoctypeDeclHandler(
        expat_.get(),
        guarded<&XmlParser::check_doctype, const char*, const char*, const char*, int>);
  }

  void feed(std::string_view bytes, bool is_last) {
    if ((bytes_in_tag_ += std::ssize(bytes)) > kMaxTagMb * 1'000'000)
      throw Error("has one tag of over {} MB, which is the limit; check that it is the right file",
                  kMaxTagMb);
    if (XML_Parse(expat_.get(), bytes.data(), static_cast<int>(bytes.size()), is_last ? 1 : 0) ==
        XML_STATUS_ERROR) {
      if (failure_) std::rethrow_exception(failure_);
      throw Error("is not valid XML, or is cut short ({}, at line {}); export it again",
                  XML_ErrorString(XML_GetErrorCode(expat_.get())), line_of(expat_.get()));
    }
    if ((bytes_in_tree_ += std::ssize(bytes)) > kMaxTreeMb * 1'000'000)
      throw Error("has one object of over {} MB, which is the limit; split it", kMaxTreeMb);
  }

 private:
  /// An exception must not pass through Expat, which is C.
  template <auto kHandler, typename... Arguments>
  static void guarded(void* self, Arguments... arguments) {
    XmlParser& parser = *static_cast<XmlParser*>(self);
    parser.bytes_in_tag_ = 0;
    try {
      if (!parser.failure_) (parser.*kHandler)(arguments...);
    } catch (...) {
      parser.failure_ = std::current_exception();
      XML_StopParser(parser.expat_.get(), XML_FALSE);
    }
  }

  void check_doctype(const char* /*name*/, const char* /*system*/, const char* /*public_id*/,
                     int has_declarations) {
    if (has_declarations != 0) {
      throw Error("declares entities of its own at line {}, which are not read; export it again",
                  line_of(expat_.get()));
    }
  }

  void open(const char* full_name, const char** attributes) {
    const std::string_view name = without_prefix(full_name);
    if (containers_ + open_.size() >= kMaxDepth)
      throw Error("is nested more than {} deep; check that it is the right file", kMaxDepth);
    if (open_.empty() && (containers_ == 0 || cuts_.is_container(name))) return void(++containers_);
    XmlElement& element = open_.emplace_back(XmlElement{std::string(name)});
    for (; *attributes != nullptr; attributes += 2)
      element.attributes.emplace_back(without_prefix(attributes[0]), attributes[1]);
  }

  void add_text(const char* text, int size) {
    if (open_.empty() || !open_.back().children.empty()) return;
    std::string_view more(text, size);
    if (open_.back().text.empty())
      more.remove_prefix(std::min(more.find_first_not_of(kSpaces), more.size()));
    open_.back().text += more;
  }

  void close(const char* /*name*/) {
    if (open_.empty()) return void(--containers_);
    XmlElement element = std::move(open_.back());
    open_.pop_back();
    element.text.erase(element.text.find_last_not_of(kSpaces) + 1);
    cuts_.trim(element);
    if (!open_.empty()) return open_.back().children.push_back(std::move(element));
    bytes_in_tree_ = 0;
    take_(std::move(element));
  }

  const XmlCuts& cuts_;
  const std::function<void(XmlElement)>& take_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat_;
  std::size_t containers_ = 0;
  std::vector<XmlElement> open_;
  std::int64_t bytes_in_tree_ = 0;
  std::int64_t bytes_in_tag_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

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
  XmlParser parser(cuts, take);
  read_xml_text(path, [&](std::string_view text) { parser.feed(text, text.empty()); });
}

}  // namespace sightline
