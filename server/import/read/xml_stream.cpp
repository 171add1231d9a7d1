#include "server/import/read/xml_stream.h"

#include <cpl_string.h>
#include <expat.h>
#include <iconv.h>

#include <algorithm>
#include <bit>
#include <cerrno>

#include "common/error.h"
#include "server/import/read/files.h"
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

/// What the bytes show, where that overrules what the file declares; otherwise null.
const char* evident_encoding(std::string_view head) {
  if (const char* wide = utf16_encoding_of(head)) return wide;
  const std::string start = simplified(head.substr(0, head.find('>')));
  const bool claims_utf8 =
      start.find("encoding") == std::string::npos || start.find("utf") != std::string::npos;
  if (!claims_utf8) return nullptr;
  const std::string_view whole = head.substr(0, head.rfind('>'));
  return CPLIsUTF8(whole.data(), static_cast<int>(whole.size())) != 0 ? "UTF-8" : "windows-1252";
}

/// The character that the bytes are; -1 if they are none, and -2 if they are only the start of one.
int decode_character(void* converter, std::string bytes) {
  std::uint32_t character = 0;
  char* in = bytes.data();
  char* out = reinterpret_cast<char*>(&character);
  std::size_t in_left = bytes.size();
  std::size_t out_left = sizeof character;
  if (iconv(converter, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1))
    return errno == EINVAL ? -2 : -1;
  return static_cast<int>(character);
}

/// Expat itself knows only Unicode and Latin-1, but can be taught any encoding of one or two bytes.
int teach_encoding(void* /*unused*/, const char* name, XML_Encoding* encoding) {
  iconv_t converter = iconv_open("UTF-32LE", name);
  if (std::bit_cast<std::intptr_t>(converter) == -1) return XML_STATUS_ERROR;
  for (int byte = 0; byte < 256; ++byte)
    encoding->map[byte] =
        byte < 0x80 ? byte : decode_character(converter, {static_cast<char>(byte)});
  encoding->data = converter;
  encoding->convert = [](void* from, const char* bytes) {
    return std::max(decode_character(from, {bytes, 2}), -1);
  };
  encoding->release = [](void* from) { iconv_close(from); };
  return XML_STATUS_OK;
}

class XmlParser {
 public:
  XmlParser(const char* encoding, const XmlCuts& cuts, const std::function<void(XmlElement)>& take)
      : cuts_(cuts), take_(take), expat_(XML_ParserCreate(encoding), XML_ParserFree) {
    XML_SetUserData(expat_.get(), this);
    XML_SetUnknownEncodingHandler(expat_.get(), teach_encoding, nullptr);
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
                  XML_ErrorString(XML_GetErrorCode(expat_.get())),
                  XML_GetCurrentLineNumber(expat_.get()));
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
                  XML_GetCurrentLineNumber(expat_.get()));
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
  InputFile file(path);
  std::string buffer(1 << 20, '\0');
  std::string_view bytes(buffer.data(), file.read(buffer));
  XmlParser parser(evident_encoding(bytes), cuts, take);
  // XML allows nothing before its declaration, but people paste blank lines there.
  if (utf16_encoding_of(bytes) == nullptr)
    bytes.remove_prefix(std::min(bytes.find('<'), bytes.size() - 1));
  for (; !bytes.empty(); bytes = {buffer.data(), file.read(buffer)}) parser.feed(bytes, false);
  parser.feed({}, true);
}

}  // namespace sightline
