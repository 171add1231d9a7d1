#include "server/import/read/citygml_reader.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <list>

#include "common/error.h"
#include "server/import/read/city_objects.h"
#include "server/import/read/gml_attributes.h"
#include "server/import/read/gml_feature.h"

namespace sightline {
namespace {

using ElementsById = std::unordered_map<std::string_view, const XmlElement*>;

/// A whole file's appearance can be one element, and most of the file.
bool is_container(std::string_view name) {
  return name == "cityObjectMember" || name.starts_with("featureMember") || name == "member" ||
         name == "appearanceMember" || name == "Appearance" || name == "CityModel";
}

/// So can its relief, whose triangles are then folded into one element each.
void trim(XmlElement& element) {
  if (element.name != "Triangle") return;
  std::string text;
  std::string ring_id;
  element.for_each([&](const XmlElement& part) {
    if (part.name == "posList" || part.name == "pos") text.append(part.text) += ' ';
    if (part.name == "LinearRing") ring_id = part.attribute("id");
  });
  // A texture names the ring. The triangle can answer to that, unless it has an id of its own.
  if (text.empty() || (!ring_id.empty() && !element.attribute("id").empty())) return;
  if (!ring_id.empty()) element.attributes.emplace_back("id", std::move(ring_id));
  element.text = std::move(text);
  element.children = std::vector<XmlElement>();
}

void stream_members(const Source& source, const std::function<void(XmlElement)>& take) {
  stream_xml(source.path, {is_container, trim}, take);
}

void index_ids(const XmlElement& tree, ElementsById& index) {
  tree.for_each([&](const XmlElement& element) {
    if (const std::string_view id = element.attribute("id"); !id.empty())
      index.emplace(id, &element);
  });
}

/// Calls `visit` with each id that the geometry of `element` links to.
template <typename Visit>
void for_each_link(const XmlElement& element, bool is_in_geometry, const Visit& visit) {
  is_in_geometry = is_in_geometry || lod_of(element) || is_boundary(element);
  if (is_in_geometry && !linked_id(element).empty()) visit(linked_id(element));
  for (const XmlElement& child : element.children) {
    if (child.name != "appearance") for_each_link(child, is_in_geometry, visit);
  }
}

/// The first system that is named in it.
std::string system_of(const XmlElement& element, const std::string& otherwise = {}) {
  std::string name(element.attribute("srsName"));
  for (auto child = element.children.begin(); name.empty() && child != element.children.end();
       ++child) {
    if (!child->name.starts_with("relative"))
      name = system_of(*child);  // A template has its own axes.
  }
  return name.empty() ? otherwise : name;
}

/// For those of its surfaces that name none. What an address or a footprint names is theirs alone.
std::string system_of_object(const XmlElement& member) {
  const XmlElement* bounds = member.name == "boundedBy" ? &member : member.child("boundedBy");
  const XmlElement* envelope = bounds != nullptr ? bounds->child("Envelope") : nullptr;
  return envelope != nullptr ? system_of(*envelope) : std::string();
}

std::optional<Vec3> first_point_of(const XmlElement& element) {
  if (element.name.starts_with("relative") || element.name == "GeoreferencedTexture")
    return std::nullopt;
  if (const Path points = element.children.empty() ? gml_points(element) : Path{}; !points.empty())
    return points.front();
  for (const XmlElement& child : element.children) {
    if (const std::optional<Vec3> point = first_point_of(child)) return point;
  }
  return std::nullopt;
}

/// What the first pass finds.
struct Survey {
  explicit Survey(const Source& source) : textures(source) {}

  void add(const XmlElement& member) {
    member.for_each([&](const XmlElement& element) {
      if (element.name == "X3DMaterial") materials.add(element);
      if (element.name == "ParameterizedTexture" || element.name == "GeoreferencedTexture")
        textures.add(element);
    });
    ElementsById own;
    index_ids(member, own);
    for_each_link(member, false, [&](std::string_view id) {
      if (!own.contains(id)) shared_ids.emplace(id);
    });
    const std::string system = system_of_object(member);
    if (crs.empty()) crs = system;
    std::set<std::string> sampled;
    member.for_each([&](const XmlElement& property) {
      if (!lod_of(property)) return;
      const std::string named = system_of(property, system);
      if (crs.empty() && lod_of(property) > 0) crs = named;
      if (const auto point = sampled.contains(named) ? std::nullopt : first_point_of(property)) {
        samples[named].push_back(*point);
        sampled.insert(named);
      }
    });
  }

  /// For what names none.
  std::string crs;
  /// A point of each object, by the system that it names.
  std::map<std::string, std::vector<Vec3>> samples;
  GmlMaterials materials;
  GmlTextures textures;
  /// Of geometry that one object has and another uses.
  std::unordered_set<std::string> shared_ids;
};

class CityGmlReader {
 public:
  CityGmlReader(const Source& source, Survey survey)
      : source_(source), survey_(std::move(survey)) {}

  void take(XmlElement member) {
    keep_shared(member);
    bool must_wait = false;
    for_each_link(member, false, [&](std::string_view id) {
      must_wait =
          must_wait || (survey_.shared_ids.contains(std::string(id)) && !shared_.contains(id));
    });
    must_wait ? waiting_.push_back(std::move(member)) : build(member);
  }

  void finish() {
    for (const XmlElement& member : waiting_) build(member);
  }

 private:
  void keep_shared(const XmlElement& element) {
    if (survey_.shared_ids.empty()) return;
    if (survey_.shared_ids.contains(std::string(element.attribute("id"))))
      return index_ids(shared_trees_.emplace_back(element), shared_);
    for (const XmlElement& child : element.children) keep_shared(child);
  }

  const XmlElement* look_up(std::string_view id) const {
    for (const ElementsById* index : {&own_, &shared_}) {
      if (const auto found = index->find(id); found != index->end()) return found->second;
    }
    source_.note("links skipped: the geometry that they name is not in the file");
    return nullptr;
  }

  void build(const XmlElement& member) {
    if (member.name == "CityObjectGroup") {
      for (const XmlElement& property : member.children) {
        if (property.name == "groupMember" && !property.children.empty())
          build(property.children.front());
      }
      return;
    }
    if (member.name == "Role" && member.child("groupMember") != nullptr) {
      for (const XmlElement& object : member.child("groupMember")->children) build(object);
      return;
    }
    own_ = {};
    index_ids(member, own_);
    if (const auto feature = gml_feature(source_, member, lookup_))
      add(*feature, name_of(member), system_of_object(member), nlohmann::json::object());
  }

  std::string name_of(const XmlElement& element) {
    const std::string_view id = element.attribute("id");
    return !id.empty()
               ? std::string(id)
               : fmt::format("{}/{}/{}", source_.path.stem().string(), element.name, ++unnamed_);
  }

  const Placement& placement_for(const std::string& named) {
    if (const auto known = placements_.find(named); known != placements_.end())
      return known->second;
    const auto sample =
        survey_.samples.contains(named) ? survey_.samples.find(named) : survey_.samples.begin();
    return placements_
        .try_emplace(named, source_, named.empty() ? survey_.crs : named, sample->second,
                     Placement::Axes::kAsDeclared)
        .first->second;
  }

  /// Returns where it lies, with its parts.
  Rect add(const GmlFeature& feature, const std::string& family, const std::string& system,
           nlohmann::json attributes) {
    const XmlElement& element = *feature.element;
    attributes.update(gml_attributes(element));
    RawModel model{city_object(source_, element.name.ends_with("Part") ? name_of(element) : family,
                               element.name, family, attributes)};
    const Placement& placement = placement_for(
        feature.geometries.empty() ? system
                                   : system_of(*feature.geometries.front().property, system));
    GmlSurfaces surfaces(lookup_, survey_.materials, survey_.textures, placement, model);
    const std::function<void(const GmlFeature&)> add_surfaces = [&](const GmlFeature& from) {
      // Boundary surfaces first, for they know what each polygon is and a solid does not.
      for (const bool is_labelled : {true, false}) {
        for (const auto& [property, lod, surface] : from.geometries) {
          if (surface.empty() == is_labelled) continue;
          surfaces.add(*property,
                       surface == "ClosureSurface"
                           ? std::nullopt
                           : std::optional(default_paint(element.name, surface, family)));
        }
      }
      std::ranges::for_each(from.installations, add_surfaces);
    };
    add_surfaces(feature);
    note_lod_taken(source_, feature.lod.value_or(0));
    Rect area;
    for (const GmlFeature& part : feature.parts) area.add(add(part, family, system, attributes));
    if (feature.lod || !model.loops.empty())
      area.add(placement.add(std::move(model), feature.has_finer_parts ? area : Rect{}));
    return area;
  }

  const Source& source_;
  Survey survey_;
  GmlSurfaces::Lookup lookup_ = std::bind_front(&CityGmlReader::look_up, this);
  std::map<std::string, Placement> placements_;
  /// Of the object being built.
  ElementsById own_;
  std::list<XmlElement> shared_trees_;
  ElementsById shared_;
  /// For geometry that is further on in the file.
  std::list<XmlElement> waiting_;
  std::size_t unnamed_ = 0;
};

}  // namespace

void read_citygml(const Source& source) {
  Survey survey(source);
  stream_members(source, [&](const XmlElement& member) { survey.add(member); });
  if (survey.samples.empty()) return source.note("files with no geometry");
  CityGmlReader reader(source, std::move(survey));
  stream_members(source, std::bind_front(&CityGmlReader::take, &reader));
  reader.finish();
}

}  // namespace sightline
