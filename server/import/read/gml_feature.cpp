#include "server/import/read/gml_feature.h"

#include <algorithm>

#include "common/error.h"
#include "server/import/read/city_objects.h"

namespace sightline {
namespace {

using Geometry = GmlFeature::Geometry;

bool is_element(std::string_view type) {
  return type.ends_with("ConstructiveElement");
}

bool is_type(std::string_view name) {
  return std::isupper(static_cast<unsigned char>(name[0])) != 0;
}

std::string_view property_text(const XmlElement& element, std::string_view property) {
  const XmlElement* child = element.child(property);
  return child != nullptr ? child->text : std::string_view();
}

Box extent_at(const std::vector<Geometry>& geometries, double lod) {
  Box box;
  for (const Geometry& geometry : geometries) {
    for (const Vec3& p : geometry.lod == lod ? gml_points(*geometry.property) : Path()) box.add(p);
  }
  return box;
}

/// Whether what it has at a level is all of its shell, and not just a door or a post.
bool is_whole_at(const std::vector<Geometry>& geometries, double lod) {
  const auto has = [&](std::string_view surface) {
    return std::ranges::any_of(geometries, [&](const Geometry& geometry) {
      return geometry.lod == lod && geometry.surface == surface;
    });
  };
  if (has("") || (has("WallSurface") && has("RoofSurface"))) return true;
  Box coarser;
  for (int level = 1; level < lod; ++level) coarser.add(extent_at(geometries, level));
  return coarser.empty() ||
         glm::all(glm::greaterThanEqual(extent_at(geometries, lod).size(), 0.8 * coarser.size()));
}

class Gatherer {
 public:
  Gatherer(const Source& source, const GmlSurfaces::Lookup& look_up)
      : source_(source), look_up_(look_up) {}

  bool is_wanted(const XmlElement& element) const {
    return is_to_be_seen(source_, element.name, std::bind_front(property_text, std::cref(element)));
  }

  /// With all the levels that it has.
  GmlFeature feature_of(const XmlElement& element, int depth) {
    GmlFeature feature{&element};
    const std::size_t first_storey = storeys_.size();
    gather(element, {}, feature, depth);
    // A storey's outer walls serve where the building itself has none.
    GmlFeature shell;
    for (std::size_t i = first_storey; i < storeys_.size(); ++i) {
      for (const XmlElement* storey = storeys_[i]; const XmlElement& property : storey->children) {
        if (!lod_of(property)) gather_from(property, {}, shell, depth);
      }
    }
    storeys_.resize(first_storey);
    std::erase_if(shell.geometries, [&](const Geometry& geometry) {
      return geometry.surface.starts_with("Interior") || geometry.surface == "FloorSurface" ||
             geometry.surface == "CeilingSurface" || geometry.surface == "ClosureSurface" ||
             std::ranges::any_of(feature.geometries, [&](const Geometry& own) {
               return own.lod == geometry.lod &&
                      (own.surface.empty() || own.surface == geometry.surface);
             });
    });
    std::ranges::copy(shell.geometries, std::back_inserter(feature.geometries));
    return feature;
  }

 private:
  void gather(const XmlElement& element, std::string_view surface, GmlFeature& feature, int depth) {
    constexpr int kMaxDepth = 256;
    if (depth > kMaxDepth)
      throw Error("has links nested more than {} deep; export it again", kMaxDepth);
    const std::string& type = element.name;
    if (type.ends_with("Surface") || type == "Window" || type == "Door" || is_element(type))
      surface = type;
    for (const XmlElement& child : element.children) {
      // The solid of a traffic space is the air over it.
      if (!type.ends_with("TrafficSpace") || !child.name.ends_with("Solid"))
        gather_from(child, surface, feature, depth);
    }
  }

  void gather_from(const XmlElement& child, std::string_view surface, GmlFeature& feature,
                   int depth) {
    const std::string& name = child.name;
    if (const std::optional<double> lod = lod_of(child)) {
      feature.geometries.push_back({&child, *lod, surface});
    } else if (name == "Storey") {
      storeys_.push_back(&child);
    } else if (name == "appearance" || (is_type(name) && !is_wanted(child))) {
      return;
    } else if (name == "BuildingPart" || name == "BridgePart" || name == "TunnelPart") {
      feature.parts.push_back(feature_of(child, depth + 1));
    } else if (is_installation(name) && is_type(name)) {
      feature.installations.push_back(feature_of(child, depth + 1));
    } else if (is_boundary(child) && !linked_id(child).empty()) {
      const XmlElement* target = look_up_(linked_id(child));
      if (target != nullptr && followed_.insert(target).second)
        gather(*target, surface, feature, depth + 1);
    } else {
      gather(child, surface, feature, depth + 1);
    }
  }

  const Source& source_;
  const GmlSurfaces::Lookup& look_up_;
  std::unordered_set<const XmlElement*> followed_;
  std::vector<const XmlElement*> storeys_;
};

void choose_levels(const Source& source, GmlFeature& feature) {
  std::set<double> all;
  for (const Geometry& geometry : feature.geometries) all.insert(geometry.lod);
  std::vector<double> whole;
  for (const double lod : all) {
    if (all.size() == 1 || !feature.element->name.starts_with("Building") ||
        is_whole_at(feature.geometries, lod))
      whole.push_back(lod);
  }
  const std::optional<double> own = feature.lod = choose_lod(source, whole, feature.element->name);
  // A finer post adds to the shell, where a finer wall would only double a part of it.
  const std::optional<double> finest =
      choose_lod(source, {all.begin(), all.end()}, feature.element->name);
  for (GmlFeature& installation : feature.installations) choose_levels(source, installation);
  std::erase_if(feature.geometries, [&](const Geometry& geometry) {
    return geometry.lod != own && (geometry.lod != finest || !is_element(geometry.surface));
  });
  for (GmlFeature& part : feature.parts) {
    choose_levels(source, part);
    const Kept kept = own && part.lod ? whole_or_part(source, *own, *part.lod) : Kept::kBoth;
    if (kept == Kept::kPart) feature.has_finer_parts = true;
    if (kept != Kept::kWhole) continue;
    part.lod.reset();
    part.geometries.clear();
  }
}

}  // namespace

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

bool is_boundary(const XmlElement& property) {
  const std::string& name = property.name;
  return name == "boundedBy" || name == "boundary" || name == "opening" ||
         name.starts_with("filling");
}

std::optional<GmlFeature> gml_feature(const Source& source, const XmlElement& member,
                                      const GmlSurfaces::Lookup& look_up) {
  Gatherer gatherer(source, look_up);
  if (!gatherer.is_wanted(member)) return std::nullopt;
  GmlFeature feature = gatherer.feature_of(member, 0);
  if (feature.geometries.empty() && feature.parts.empty() && feature.installations.empty()) {
    if (!gml_points(member).empty()) source.note("city objects skipped: only points or lines");
    return std::nullopt;
  }
  choose_levels(source, feature);
  return feature;
}

}  // namespace sightline
