#include "client/routes/track_file.h"

#include <expat.h>

#include <array>
#include <memory>

#include "client/routes/simplify.h"
#include "common/parse_number.h"
#include "common/text/json.h"
#include "common/text/text_file.h"
#include "common/text/xml_line.h"

namespace sightline {
namespace {

constexpr std::size_t kMaxFileMb = 50;
constexpr int kMaxDepth = 64;
constexpr std::string_view kSpaces = " \t\r\n";
/// Its heights are those of an eye, where a satellite's are tens of metres out.
constexpr std::string_view kOwnCreator = "Sightline";

double number_in(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n+"), text.size()));
  return parse_number<double>(text.substr(0, text.find_last_not_of(kSpaces) + 1))
      .value_or(kInfinity);
}

class GpxReader {
 public:
  Track read(std::string_view text) {
    XML_SetUserData(expat_.get(), this);
    XML_SetElementHandler(
        expat_.get(),
        [](void* self, const char* name, const char** attributes) {
          of(self).open(name, attributes);
        },
        [](void* self, const char* name) { of(self).close(name); });
    XML_SetCharacterDataHandler(expat_.get(), [](void* self, const char* part, int size) {
      of(self).text_.append(part, size);
    });
    XML_SetStartDoctypeDeclHandler(expat_.get(),
                                   [](void* self, const char*, const char*, const char*, int) {
                                     of(self).refuse("has a DOCTYPE, which GPX does not");
                                   });
    if (XML_Parse(expat_.get(), text.data(), static_cast<int>(text.size()), 1) != XML_STATUS_OK) {
      throw Error("{}, at line {}; export it again",
                  refusal_.value_or(fmt::format("is not valid XML, or is cut short ({})",
                                                XML_ErrorString(XML_GetErrorCode(expat_.get())))),
                  line_of(expat_.get()));
    }
    auto* best = std::find_if_not(lists_.begin(), lists_.end() - 1, std::mem_fn(&Path::empty));
    return {std::move(*best), false, keeps_heights_};
  }

 private:
  static constexpr std::array<std::string_view, 3> kPointTags{"trkpt", "rtept", "wpt"};

  static GpxReader& of(void* self) { return *static_cast<GpxReader*>(self); }
  static std::string_view local(std::string_view name) { return name.substr(name.find(':') + 1); }

  void refuse(std::string reason) {
    refusal_ = std::move(reason);
    XML_StopParser(expat_.get(), XML_FALSE);
  }

  void open(const char* name, const char** attributes) {
    const auto value_of = [&](std::string_view key) {
      const char** pair = attributes;
      while (*pair != nullptr && *pair != key) pair += 2;
      return *pair != nullptr ? pair[1] : "";
    };
    text_.clear();
    if (++depth_ > kMaxDepth) refuse(fmt::format("is nested more than {} deep", kMaxDepth));
    if (depth_ == 1) keeps_heights_ = value_of("creator") == kOwnCreator;
    const auto* tag = std::ranges::find(kPointTags, local(name));
    if (tag == kPointTags.end()) return;
    open_list_ = &lists_[tag - kPointTags.begin()];
    open_list_->emplace_back(number_in(value_of("lon")), number_in(value_of("lat")), 0);
  }

  void close(const char* name) {
    --depth_;
    if (local(name) == "ele" && open_list_ != nullptr && number_in(text_) != kInfinity)
      open_list_->back().z = number_in(text_);
  }

  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat_{XML_ParserCreate("UTF-8"),
                                                                 XML_ParserFree};
  std::array<Path, kPointTags.size()> lists_;
  Path* open_list_ = nullptr;
  std::string text_;
  int depth_ = 0;
  bool keeps_heights_ = false;
  std::optional<std::string> refusal_;
};

void add_line(const nlohmann::json& positions, Track& track) {
  for (const nlohmann::json& position : positions) {
    const auto axis = [&](int i, double otherwise) {
      return element(position, i).is_number() ? position[i].get<double>() : otherwise;
    };
    track.points.emplace_back(axis(0, kInfinity), axis(1, kInfinity), axis(2, 0));
  }
}

void add_lines(const nlohmann::json& node, Track& track) {
  if (!node.is_object()) return;
  if (member(member(node, "properties"), "creator") == kOwnCreator) track.keeps_heights = true;
  if (member(node, "type") == "LineString") add_line(member(node, "coordinates"), track);
  if (member(node, "type") == "MultiLineString") {
    for (const nlohmann::json& line : member(node, "coordinates")) add_line(line, track);
  }
  for (const char* key : {"features", "geometries"}) {
    for (const nlohmann::json& child : member(node, key)) add_lines(child, track);
  }
  add_lines(member(node, "geometry"), track);
}

Path thinned(const Path& all, bool keeps_heights) {
  constexpr std::size_t kMostWeighed = 100'000;
  Path points;
  for (std::size_t i = 0; i + 1 < all.size(); i += all.size() / kMostWeighed + 1)
    points.push_back(all[i]);
  points.push_back(all.back());
  const bool is_in_degrees = std::ranges::all_of(
      points, [](const Vec3& p) { return std::abs(p.x) <= 180 && std::abs(p.y) <= 90; });
  Path shape = points;
  for (Vec3& p : shape) p *= Vec3(Vec2(is_in_degrees ? 1e5 : 1), keeps_heights ? 1 : 0);
  Path kept;
  for (const std::size_t i : corners_of(shape, Track::kMaxPoints)) kept.push_back(points[i]);
  return kept;
}

Track track_in(std::string text) {
  text.erase(0, text.find_first_not_of(kSpaces));
  Track track{.may_be_metres = true};
  if (text.starts_with('<')) {
    track = GpxReader().read(text);
  } else if (text.starts_with('{')) {
    add_lines(parse_json(text), track);
  } else {
    throw Error("is {}; give a GPX or GeoJSON file", text.empty() ? "empty" : "of another kind");
  }
  const Path& all = track.points;
  if (all.size() < 2)
    throw Error("has no line of two points or more; export a GPX track, or a GeoJSON LineString");
  if (const auto faulty = std::ranges::find_if_not(all, in_range); faulty != all.end())
    throw Error("point {} has no valid coordinates; export it again", faulty - all.begin() + 1);
  if (all.size() > Track::kMaxPoints) track.points = thinned(all, track.keeps_heights);
  return track;
}

}  // namespace

Track read_track(const std::filesystem::path& path) {
  try {
    return track_in(text_in(path, kMaxFileMb));
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

}  // namespace sightline
