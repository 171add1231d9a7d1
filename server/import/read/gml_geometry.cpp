#include "server/import/read/gml_geometry.h"

#include <algorithm>

#include "common/error.h"
#include "server/import/read/city_objects.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

constexpr std::size_t kMaxPointsEach = 100'000'000;

std::vector<double> numbers_in(const XmlElement* element) {
  std::vector<double> numbers;
  if (element == nullptr) return numbers;
  std::string spaced;
  if (element->name == "coordinates") std::ranges::replace(spaced = element->text, ',', ' ');
  for (const std::string_view word : words_of(spaced.empty() ? element->text : spaced))
    numbers.push_back(lenient_number(word));
  return numbers;
}

int dimension_of(const XmlElement& element, int inherited) {
  const std::string_view stated = element.attribute("srsDimension");
  return stated == "2" ? 2 : stated == "3" ? 3 : inherited;
}

}  // namespace

Path gml_points(const XmlElement& element, int dimension) {
  Path points;
  element.for_each([&](const XmlElement& part) {
    if (part.text.empty() || (part.name != "posList" && part.name != "pos" &&
                              part.name != "coordinates" && part.name != "Triangle"))
      return;
    const std::vector<double> n = numbers_in(&part);
    const std::size_t step = n.size() == 2 ? 2 : dimension_of(part, dimension);
    for (std::size_t i = 0; i + step <= n.size(); i += step)
      points.emplace_back(n[i], n[i + 1], step == 3 ? n[i + 2] : 0);
    if (n.size() % step != 0) points.emplace_back(kInfinity);
  });
  return points;
}

std::string_view linked_id(const XmlElement& element) {
  const std::string_view link = element.attribute("href");
  return link.substr(link.find('#') + 1);
}

void GmlMaterials::add(const XmlElement& material) {
  const XmlElement* side = material.child("isFront");
  if (side != nullptr && (side->text == "false" || side->text == "0")) return;
  const std::vector<double> colour = numbers_in(material.child("diffuseColor"));
  const std::vector<double> transparency = numbers_in(material.child("transparency"));
  constexpr double kDefaultGrey = 0.8;
  const Paint paint = material_paint(
      colour.size() >= 3 ? Vec3{colour[0], colour[1], colour[2]} : Vec3(kDefaultGrey),
      !transparency.empty() && transparency[0] > 0);
  for (const XmlElement& target : material.children) {
    if (target.name == "target")
      paints_.try_emplace(std::hash<std::string_view>{}(
                              std::string_view(target.text).substr(target.text.find('#') + 1)),
                          paint);
  }
}

std::optional<Paint> GmlMaterials::find(std::string_view id) const {
  const auto found = id.empty() ? paints_.end() : paints_.find(std::hash<std::string_view>{}(id));
  return found != paints_.end() ? std::optional(found->second) : std::nullopt;
}

void GmlSurfaces::walk(const XmlElement& element, Context context) {
  constexpr int kMaxDepth = 256;
  const std::string_view id = element.attribute("id");
  if (!id.empty() && !visited_.insert(&element).second) return;
  if (++context.depth > kMaxDepth)
    throw Error("has links nested more than {} deep; export it again", kMaxDepth);
  if (element.name == "appearance") return;
  if (element.name == "ImplicitGeometry") return add_instance(element, context);
  if (const auto material = materials_.find(id); material && context.paint)
    context.paint = material;
  if (const auto* projector = textures_.projector_on(id)) context.projector = projector;
  context.id = id;
  context.dimension = dimension_of(element, context.dimension);
  context.is_reversed ^= element.attribute("orientation") == "-";

  if (const std::string_view link = linked_id(element); !link.empty() && element.children.empty()) {
    if (const XmlElement* target = lookup_(link)) walk(*target, context);
  } else if (element.name == "Triangle" && element.children.empty()) {
    add_ring(element, 0, context);
  } else if (element.name == "Polygon" || element.name == "PolygonPatch" ||
             element.name == "Triangle" || element.name == "Rectangle") {
    const XmlElement* outline = element.child("exterior") != nullptr
                                    ? element.child("exterior")
                                    : element.child("outerBoundaryIs");
    if (outline == nullptr) return;
    add_ring(*outline, 0, context);
    for (std::size_t holes = 0; const XmlElement& part : element.children) {
      if (part.name == "interior" || part.name == "innerBoundaryIs")
        add_ring(part, ++holes, context);
    }
  } else {
    for (const XmlElement& part : element.children) walk(part, context);
  }
}

void GmlSurfaces::add_instance(const XmlElement& implicit, const Context& context) {
  const XmlElement* point = implicit.child("referencePoint");
  const Path anchor = point != nullptr ? gml_points(*point) : Path{};
  if (instance_ || anchor.empty()) return;
  instance_ = {.anchor = anchor.front()};
  if (const std::vector<double> n = numbers_in(implicit.child("transformationMatrix"));
      n.size() == 16) {
    for (int i = 0; i < 16; ++i) instance_->matrix[i % 4][i / 4] = n[i];
  }
  auto outside = std::exchange(visited_, {});  // Each instance takes the whole of its template.
  for (const XmlElement& part : implicit.children) {
    if (part.name.starts_with("relative")) walk(part, context);
  }
  visited_ = std::move(outside);
  instance_.reset();
}

void GmlSurfaces::add_ring(const XmlElement& ring, std::size_t number, const Context& context) {
  if (!context.paint) return;
  Path points = gml_points(ring, context.dimension);
  const XmlElement& line = ring.children.empty() ? ring : ring.children.front();
  std::vector<Mapping> mappings = textures_.mappings(
      {line.attribute("id"), context.id, number, context.projector}, points, *context.paint);
  for (std::size_t i = mappings.size(); i > 1; --i) {
    if (points[i - 1] == points[i - 2])
      mappings.erase(mappings.begin() + static_cast<std::ptrdiff_t>(i - 1));
  }
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (instance_) {
    for (Vec3& p : points)
      p = placement_.shifted(instance_->anchor, instance_->matrix * glm::dvec4(p, 1));
  }
  if (context.is_reversed) {
    std::ranges::reverse(points);
    std::ranges::reverse(mappings);
  }
  model_.add_ring(points, *context.paint, number > 0, mappings);
  if (model_.points.size() > kMaxPointsEach)
    throw Error("has an object of over {} corners, which is the limit; split it", kMaxPointsEach);
}

}  // namespace sightline
