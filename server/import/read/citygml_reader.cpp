#include "server/import/read/citygml_reader.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <list>

#include "common/error.h"
#include "server/import/read/city_objects.h"
#include "server/import/read/gml_attributes.h"
#include "server/import/read/gml_geometry.h"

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
  element.for_each([&](const XmlElement& part) {
    if (part.name == "posList" || part.name == "pos") element.text.append(part.text) += ' ';
  });
  if (!element.text.empty()) element.children = std::vector<XmlElement>();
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

/// The level of a property that holds geometry, such as lod2Solid.
std::optional<double> lod_of(const XmlElement& property) {
  const std::string& name = property.name;
  if (name == "tin") return 1;
  const bool has_level =
      name.size() > 4 && name.starts_with("lod") && name[3] >= '0' && name[3] <= '4';
  const bool is_lines = name.ends_with("Intersection") || name.ends_with("IntersectionCurve") ||
                        name.ends_with("MultiCurve") || name.ends_with("Network") ||
                        name.ends_with("Point");
  return has_level && !is_lines ? std::optional<double>(name[3] - '0') : std::nullopt;
}

/// Such a property may hold a link to a surface of another object, as for a wall that two share.
bool is_boundary(const XmlElement& property) {
  const std::string& name = property.name;
  return name == "boundedBy" || name == "boundary" || name == "opening" ||
         name.starts_with("filling");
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

std::string crs_named_in(const XmlElement& element) {
  std::string name(element.attribute("srsName"));
  for (auto child = element.children.begin(); name.empty() && child != element.children.end();
       ++child) {
    if (!child->name.starts_with("relative"))
      name = crs_named_in(*child);  // A template has its own axes.
  }
  return name;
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
    const std::string named = crs_named_in(member);
    if (crs.empty()) crs = named;
    if (const std::optional<Vec3> point = first_point_of(member)) samples[named].push_back(*point);
  }

  std::string crs;
  /// A point of each object, by the system that it names.
  std::map<std::string, std::vector<Vec3>> samples;
  GmlMaterials materials;
  GmlTextures textures;
  /// Of geometry that one object has and another uses.
  std::unordered_set<std::string> shared_ids;
};

/// A city object, or a part or an installation of one.
struct GmlFeature {
  struct Geometry {
    const XmlElement* property;
    double lod;
    /// The type of the boundary surface that it belongs to, if any.
    std::string_view surface;
  };

  const XmlElement* element = nullptr;
  std::vector<Geometry> geometries;
  std::vector<GmlFeature> installations;
  std::vector<GmlFeature> parts;
  std::optional<double> lod;
  bool has_finer_parts = false;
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
    GmlFeature feature{&member};
    followed_ = {};
    gather(member, {}, feature, 0);
    if (feature.geometries.empty() && feature.parts.empty() && feature.installations.empty()) {
      if (first_point_of(member)) source_.note("city objects skipped: only points or lines");
      return;
    }
    choose_levels(feature);
    add(feature, name_of(member), placement_for(crs_named_in(member)), nlohmann::json::object());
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

  void gather(const XmlElement& element, std::string_view surface, GmlFeature& feature, int depth) {
    constexpr int kMaxDepth = 256;
    if (depth > kMaxDepth)
      throw Error("has links nested more than {} deep; export it again", kMaxDepth);
    if (element.name.ends_with("Surface") || element.name == "Window" || element.name == "Door")
      surface = element.name;
    for (const XmlElement& child : element.children) {
      const std::string& name = child.name;
      if (const std::optional<double> lod = lod_of(child)) {
        feature.geometries.push_back({&child, *lod, surface});
      } else if (is_interior(name)) {
        source_.note("city objects skipped: rooms, storeys and groups");
      } else if (const bool is_part =
                     name == "BuildingPart" || name == "BridgePart" || name == "TunnelPart";
                 is_part || (is_installation(name) &&
                             std::isupper(static_cast<unsigned char>(name[0])) != 0)) {
        gather(child, {},
               (is_part ? feature.parts : feature.installations).emplace_back(GmlFeature{&child}),
               depth + 1);
      } else if (is_boundary(child) && !linked_id(child).empty()) {
        const XmlElement* target = look_up(linked_id(child));
        if (target != nullptr && followed_.insert(target).second)
          gather(*target, surface, feature, depth + 1);
      } else if (name != "appearance") {
        gather(child, surface, feature, depth + 1);
      }
    }
  }

  void choose_levels(GmlFeature& feature) const {
    std::vector<double> levels(feature.geometries.size());
    std::ranges::transform(feature.geometries, levels.begin(), &GmlFeature::Geometry::lod);
    feature.lod = choose_lod(source_, std::move(levels), feature.element->name);
    for (GmlFeature& installation : feature.installations) choose_levels(installation);
    const std::optional<double> own = feature.lod;
    for (GmlFeature& part : feature.parts) {
      choose_levels(part);
      const Kept kept = own && part.lod ? whole_or_part(source_, *own, *part.lod) : Kept::kBoth;
      if (kept == Kept::kWhole) part.lod.reset();
      if (kept == Kept::kPart) feature.has_finer_parts = true;
    }
  }

  /// Returns where it lies, with its parts.
  Rect add(const GmlFeature& feature, const std::string& family, const Placement& placement,
           nlohmann::json attributes) {
    const XmlElement& element = *feature.element;
    attributes.update(gml_attributes(element));
    RawModel model{city_object(source_, element.name.ends_with("Part") ? name_of(element) : family,
                               element.name, family, attributes)};
    const GmlSurfaces::Lookup lookup = std::bind_front(&CityGmlReader::look_up, this);
    GmlSurfaces surfaces(lookup, survey_.materials, survey_.textures, placement, model);
    const std::function<void(const GmlFeature&)> add_surfaces = [&](const GmlFeature& from) {
      // Boundary surfaces first, for they know what each polygon is and a solid does not.
      for (const bool is_labelled : {true, false}) {
        for (const auto& [property, lod, surface] : from.geometries) {
          if (lod != from.lod || surface.empty() == is_labelled) continue;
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
    for (const GmlFeature& part : feature.parts) area.add(add(part, family, placement, attributes));
    if (feature.lod || !model.loops.empty())
      area.add(placement.add(std::move(model), feature.has_finer_parts ? area : Rect{}));
    return area;
  }

  const Source& source_;
  Survey survey_;
  std::map<std::string, Placement> placements_;
  /// Of the object being built.
  ElementsById own_;
  std::unordered_set<const XmlElement*> followed_;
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
