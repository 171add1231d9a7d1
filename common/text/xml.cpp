#include "common/text/xml.h"

#include <expat.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "common/error.h"

namespace sightline {
namespace {

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

/// Newer Expats would have us call a function that older ones lack, and that gives the same
/// wherever a long has 64 bits.
XML_Size line_of(XML_Parser parser) {
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  return XML_GetCurrentLineNumber(parser);
#pragma GCC diagnostic pop
}

}  // namespace

std::string_view XmlTag::operator[](std::string_view key) const {
  const auto found =
      std::ranges::find(attributes, key, &std::pair<std::string_view, std::string_view>::first);
  return found != attributes.end() ? found->second : std::string_view();
}

struct XmlParser::State {
  static constexpr int kMaxDepth = 128;
  /// Expat reads an unfinished tag again from its start each time that it is fed.
  static constexpr std::size_t kMaxTagMb = 32;
  static constexpr const char* kSpaces = " \t\r\n";

  /// An exception must not pass through Expat, which is C.
  template <auto kHandler, typename... Arguments>
  static void guarded(void* self, Arguments... arguments) {
    State& state = *static_cast<State*>(self);
    state.bytes_in_tag = 0;
    try {
      if (!state.failure) (state.*kHandler)(arguments...);
    } catch (...) {
      state.failure = std::current_exception();
      XML_StopParser(state.expat.get(), XML_FALSE);
    }
  }

  void check_doctype(const char* /*name*/, const char* /*system*/, const char* /*public_id*/,
                     int has_declarations) const {
    if (has_declarations != 0) {
      throw Error(
          "has a DOCTYPE at line {} that declares entities, which are not read; export it again",
          line_of(expat.get()));
    }
  }

  void start(const char* name, const char** pairs) {
    if (++depth > kMaxDepth)
      throw Error("is nested more than {} deep; check that it is the right file", kMaxDepth);
    attributes.clear();
    for (; *pairs != nullptr; pairs += 2)
      attributes.emplace_back(without_prefix(pairs[0]), pairs[1]);
    text.clear();
    is_childless = true;
    handlers.on_start({without_prefix(name), attributes}, depth);
  }

  void add_text(const char* characters, int size) {
    std::string_view more(characters, size);
    if (text.empty()) more.remove_prefix(std::min(more.find_first_not_of(kSpaces), more.size()));
    if (is_childless) text += more;
  }

  void end(const char* name) {
    text.erase(text.find_last_not_of(kSpaces) + 1);
    is_childless = false;
    handlers.on_end(without_prefix(name), std::exchange(text, {}), depth--);
  }

  Handlers handlers;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat{XML_ParserCreate("UTF-8"),
                                                                XML_ParserFree};
  std::vector<std::pair<std::string_view, std::string_view>> attributes;
  std::string text;
  bool is_childless = false;
  int depth = 0;
  std::size_t bytes_in_tag = 0;
  std::exception_ptr failure;
};

XmlParser::XmlParser(Handlers handlers) : state_(std::make_unique<State>()) {
  state_->handlers = std::move(handlers);
  XML_Parser expat = state_->expat.get();
  XML_SetUserData(expat, state_.get());
  XML_SetElementHandler(expat, State::guarded<&State::start, const char*, const char**>,
                        State::guarded<&State::end, const char*>);
  XML_SetCharacterDataHandler(expat, State::guarded<&State::add_text, const char*, int>);
  XML_SetStartDoctypeDeclHandler(
      expat, State::guarded<&State::check_doctype, const char*, const char*, const char*, int>);
}

XmlParser::~XmlParser() = default;

void XmlParser::feed(std::string_view text) {
  XML_Parser expat = state_->expat.get();
  if (state_->bytes_in_tag > State::kMaxTagMb * 1'000'000)
    throw Error("has one tag of over {} MB, which is the limit; check that it is the right file",
                State::kMaxTagMb);
  state_->bytes_in_tag += text.size();
  if (XML_Parse(expat, text.data(), static_cast<int>(text.size()), text.empty() ? 1 : 0) ==
      XML_STATUS_OK)
    return;
  if (state_->failure) std::rethrow_exception(state_->failure);
  throw Error("is not valid XML, or is cut short ({}, at line {}); export or download it again",
              XML_ErrorString(XML_GetErrorCode(expat)), line_of(expat));
}

}  // namespace sightline
