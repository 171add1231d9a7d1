#include "server/import/read/osm_text.h"

#include <expat.h>
#include <osmium/builder/attr.hpp>

#include <map>

#include "common/parse_number.h"
#include "common/text/json.h"
#include "common/text/xml_line.h"
#include "server/import/read/files.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

namespace attr = osmium::builder::attr;
using osmium::memory::Buffer;

constexpr std::size_t kMaxXmlMb = 4000;
constexpr std::size_t kMaxJsonMb = 500;
constexpr std::size_t kMaxElementMb = 32;
constexpr std::size_t kLongestRemark = 300;

/// One node, way or relation, as it is gathered.
struct OsmElement {
  osmium::item_type type = osmium::item_type::undefined;
  osmium::object_id_type id = 0;
  osmium::Location location{};
  std::vector<std::pair<std::string, std::string>> tags;
  std::vector<osmium::NodeRef> nodes;
  std::vector<attr::member_type_string> members;

  void add_tag(std::string_view key, std::string_view value) {
    constexpr std::size_t kLongest = osmium::max_osm_string_length;  // 255 of any character.
    tags.emplace_back(key.substr(0, kLongest), value.substr(0, kLongest));
  }

  void add_to(Buffer& buffer) const {
    using namespace osmium::builder;
    if (type == osmium::item_type::node)
      add_node(buffer, attr::_id(id), attr::_location(location), attr::_tags(tags));
    if (type == osmium::item_type::way && !nodes.empty())
      add_way(buffer, attr::_id(id), attr::_nodes(nodes), attr::_tags(tags));
    if (type == osmium::item_type::relation)
      add_relation(buffer, attr::_id(id), attr::_members(members), attr::_tags(tags));
  }
};

osmium::item_type type_named(std::string_view name) {
  if (name == "node") return osmium::item_type::node;
  if (name == "way") return osmium::item_type::way;
  return name == "relation" ? osmium::item_type::relation : osmium::item_type::undefined;
}

osmium::Location location_at(std::optional<double> lon, std::optional<double> lat) {
  return lon && lat && std::abs(*lon) <= 180 && std::abs(*lat) <= 90 ? osmium::Location(*lon, *lat)
                                                                     : osmium::Location();
}

/// A point that Overpass gives without an id. Equal places get equal ids, so that rings close.
osmium::NodeRef anonymous(const osmium::Location& location) {
  return {(std::int64_t{1} << 62) | (std::int64_t{location.x() & 0x7fffffff} << 31) |
              (location.y() & 0x7fffffff),
          location};
}

class XmlReader {
 public:
  XmlReader() : parser_(XML_ParserCreate("UTF-8"), XML_ParserFree) {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          static_cast<XmlReader*>(self)->open(name, attributes);
        },
        [](void* self, const char* name) { static_cast<XmlReader*>(self)->close(name); });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      static_cast<XmlReader*>(self)->add_text({text, static_cast<std::size_t>(size)});
    });
    XML_SetStartDoctypeDeclHandler(parser_.get(),
                                   [](void* self, const char*, const char*, const char*, int) {
                                     static_cast<XmlReader*>(self)->stop("it has a DOCTYPE");
                                   });
  }

  /// An empty chunk ends the text.
  void feed(std::string_view chunk) {
    if ((bytes_in_element_ += chunk.size()) > kMaxElementMb * 1'000'000)
      throw Error(
          "has one element or gap of over {} MB, which is the limit; check that it is the right "
          "file",
          kMaxElementMb);
    if (XML_Parse(parser_.get(), chunk.data(), static_cast<int>(chunk.size()),
                  chunk.empty() ? 1 : 0) == XML_STATUS_OK)
      return;
    const XML_Error error = XML_GetErrorCode(parser_.get());
    throw Error("is not valid OpenStreetMap XML, or is cut short (line {}: {}); download it again",
                line_of(parser_.get()), fault_ != nullptr ? fault_ : XML_ErrorString(error));
  }

  Buffer buffer{1 << 20};
  std::string remark;

 private:
  void stop(const char* fault) {
    fault_ = fault;
    XML_StopParser(parser_.get(), XML_FALSE);
  }

  void open(std::string_view name, const char** attributes) {
    constexpr int kMaxDepth = 16;
    if (++depth_ > kMaxDepth) return stop("it is nested too deeply");
    if (depth_ == 1 && name != "osm") return stop("it does not begin with <osm>");
    const auto text = [&](std::string_view key) -> std::string_view {
      for (const char** pair = attributes; *pair != nullptr; pair += 2) {
        if (key == pair[0]) return pair[1];
      }
      return {};
    };
    const auto id = [&](std::string_view key) {
      return parse_number<std::int64_t>(text(key)).value_or(0) % (std::int64_t{1} << 62);
    };
    const osmium::Location location =
        location_at(parse_number<double>(text("lon")), parse_number<double>(text("lat")));

    if (depth_ == 2) {
      bytes_in_element_ = 0;
      is_in_remark_ = name == "remark";
      const bool is_deleted = text("action") == "delete" || text("visible") == "false";
      element_ = {is_deleted ? osmium::item_type::undefined : type_named(name), id("id"), location};
    } else if (name == "tag") {
      element_.add_tag(text("k"), text("v"));
    } else if (name == "nd") {
      (depth_ == 3 ? element_ : member_)
          .nodes.push_back(id("ref") != 0 ? osmium::NodeRef(id("ref"), location)
                                          : anonymous(location));
    } else if (name == "member" && type_named(text("type")) != osmium::item_type::undefined) {
      member_ = {type_named(text("type")), id("ref")};
      element_.members.emplace_back(member_.type, member_.id,
                                    std::string(text("role").substr(0, 255)));
    }
  }

  void add_text(std::string_view text) {
    if (is_in_remark_) remark += text.substr(0, kLongestRemark - remark.size());
  }

  void close(std::string_view name) {
    is_in_remark_ = false;
    if (name == "member" && !member_.nodes.empty()) std::exchange(member_, {}).add_to(buffer);
    if (depth_-- == 2) element_.add_to(buffer);
  }

  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  const char* fault_ = nullptr;
  int depth_ = 0;
  std::size_t bytes_in_element_ = 0;
  bool is_in_remark_ = false;
  OsmElement element_;
  OsmElement member_;
};

/// When Overpass runs out of time or memory, it still sends what it has, with a remark.
void heed(std::string_view remark, const Buffer& objects, const Source& source) {
  std::string said;
  for (const std::string_view word : words_of(remark.substr(0, kLongestRemark)))
    said += fmt::format("{}{}", said.empty() ? "" : " ", word);
  if (said.find("error") == std::string::npos && said.find("timed out") == std::string::npos)
    return;
  const std::string message = fmt::format(
      "is an incomplete answer from Overpass ({}); ask for a smaller area, or a longer timeout",
      said);
  if (objects.committed() == 0) throw Error("{}", message);
  source.plan.warnings.insert(fmt::format("{} {}", display_name(source.path), message));
}

Buffer read_xml(const Source& source) {
  XmlReader reader;
  std::size_t total = 0;
  read_xml_text(source.path, [&](std::string_view chunk) {
    if ((total += chunk.size()) > kMaxXmlMb * 1'000'000)
      throw Error("holds over {} MB of XML; convert it to .osm.pbf", kMaxXmlMb);
    reader.feed(chunk);
  });
  heed(reader.remark, reader.buffer, source);
  return std::move(reader.buffer);
}

void add_json_element(const nlohmann::json& json, Buffer& buffer) {
  const auto location_of = [](const nlohmann::json& point) {
    return point.contains("lon")
               ? location_at(point.at("lon").get<double>(), point.at("lat").get<double>())
               : osmium::Location();
  };
  const auto list = [](const nlohmann::json& owner, const char* key) {
    return owner.value(key, nlohmann::json::array());
  };
  const auto gather = [&](const nlohmann::json& from, const char* id_key) {
    OsmElement element{type_named(from.at("type").get<std::string>()), from.at(id_key),
                       location_of(from)};
    for (const auto& point : list(from, "geometry"))
      element.nodes.push_back(anonymous(location_of(point)));
    if (element.nodes.empty()) {
      for (const auto& id : list(from, "nodes")) element.nodes.emplace_back(id.get<std::int64_t>());
    }
    return element;
  };
  OsmElement element = gather(json, "id");
  const nlohmann::json tags = json.value("tags", nlohmann::json::object());
  for (const auto& tag : tags.items())
    element.add_tag(tag.key(),
                    tag.value().is_string() ? tag.value().get<std::string>() : tag.value().dump());
  for (const auto& entry : list(json, "members")) {
    const OsmElement member = gather(entry, "ref");
    if (member.type != osmium::item_type::way) continue;
    member.add_to(buffer);
    element.members.emplace_back(member.type, member.id, entry.value("role", "").substr(0, 255));
  }
  element.add_to(buffer);
}

}  // namespace

Buffer read_osm_text(const Source& source, Format format) {
  if (format == Format::kOverpassJson) {
    Buffer buffer(1 << 20);
    const nlohmann::json document = parse_json(read_text(source.path, kMaxJsonMb));
    for (const auto& element : document.at("elements")) add_json_element(element, buffer);
    if (const nlohmann::json& remark = member(document, "remark"); remark.is_string())
      heed(remark.get<std::string>(), buffer, source);
    return buffer;
  }
  return read_xml(source);
}

}  // namespace sightline
