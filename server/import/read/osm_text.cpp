#include "server/import/read/osm_text.h"

#include <osmium/builder/attr.hpp>

#include <map>

#include "common/parse_number.h"
#include "common/text/json.h"
#include "common/text/xml.h"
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

struct OsmXml {
  void start(const XmlTag& tag, int depth) {
    if (depth == 1 && tag.name != "osm")
      throw Error("is not OpenStreetMap XML, as it does not begin with <osm>; download it again");
    const auto id = [&](std::string_view key) {
      return parse_number<std::int64_t>(tag[key]).value_or(0) % (std::int64_t{1} << 62);
    };
    const osmium::Location location =
        location_at(parse_number<double>(tag["lon"]), parse_number<double>(tag["lat"]));

    if (depth == 2) {
      bytes_in_element = 0;
      const bool is_deleted = tag["action"] == "delete" || tag["visible"] == "false";
      element = {is_deleted ? osmium::item_type::undefined : type_named(tag.name), id("id"),
                 location};
    } else if (tag.name == "tag") {
      element.add_tag(tag["k"], tag["v"]);
    } else if (tag.name == "nd") {
      (depth == 3 ? element : member)
          .nodes.push_back(id("ref") != 0 ? osmium::NodeRef(id("ref"), location)
                                          : anonymous(location));
    } else if (tag.name == "member" && type_named(tag["type"]) != osmium::item_type::undefined) {
      member = {type_named(tag["type"]), id("ref")};
      element.members.emplace_back(member.type, member.id, std::string(tag["role"].substr(0, 255)));
    }
  }

  void end(std::string_view name, const std::string& text, int depth) {
    if (name == "remark" && depth == 2 && remark.size() < kLongestRemark) remark += " " + text;
    if (name == "member" && !member.nodes.empty()) std::exchange(member, {}).add_to(buffer);
    if (depth == 2) element.add_to(buffer);
  }

  Buffer buffer{1 << 20};
  std::string remark;
  std::size_t bytes_in_element = 0;
  OsmElement element;
  OsmElement member;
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
  OsmXml reader;
  XmlParser parser(
      {std::bind_front(&OsmXml::start, &reader), std::bind_front(&OsmXml::end, &reader)});
  std::size_t total = 0;
  read_xml_text(source.path, [&](std::string_view chunk) {
    if ((total += chunk.size()) > kMaxXmlMb * 1'000'000)
      throw Error("holds over {} MB of XML; convert it to .osm.pbf", kMaxXmlMb);
    if ((reader.bytes_in_element += chunk.size()) > kMaxElementMb * 1'000'000)
      throw Error(
          "has one element or gap of over {} MB, which is the limit; check that it is the right "
          "file",
          kMaxElementMb);
    parser.feed(chunk);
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
