#include "server/import/read/gml_textures.h"

#include <glm/matrix.hpp>

#include "common/error.h"
#include "server/import/read/files.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

std::size_t key_of(std::string_view link) {
  return std::hash<std::string_view>{}(link.substr(link.find('#') + 1));
}

std::string text_of(const XmlElement* element) {
  return element != nullptr ? element->text : "";
}

std::vector<double> numbers_of(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string_view word : words_of(text)) numbers.push_back(lenient_number(word));
  return numbers;
}

/// The six numbers of a world file, whose origin is the middle of the first texel.
GeoTransform from_world_file(const std::vector<double>& n) {
  return {n[4] - (n[0] + n[2]) / 2, n[0], n[2], n[5] - (n[1] + n[3]) / 2, n[1], n[3]};
}

std::optional<GeoTransform> world_file_of(const ImageSource& image) {
  const std::string ending = image.path.extension();
  if (ending.size() < 3) return std::nullopt;
  for (const std::string& other :
       {ending.substr(0, 2) + ending.back() + 'w', ending + 'w', std::string(".wld")}) {
    const auto path = std::filesystem::path(image.path).replace_extension(other);
    try {
      const std::vector<double> n = numbers_of(is_file(path) ? read_text(path, 1) : "");
      if (n.size() == 6) return from_world_file(n);
    } catch (const Error&) {
      // As if it were not there.
    }
  }
  return std::nullopt;
}

}  // namespace

void GmlTextures::add(const XmlElement& texture) {
  const std::string side = text_of(texture.child("isFront"));
  if (side == "false" || side == "0") return;
  textures_.push_back({image_named(source_->path, text_of(texture.child("imageURI"))),
                       wrap_named(text_of(texture.child("wrapMode")))});
  if (texture.name == "GeoreferencedTexture") return add_georeferenced(texture);
  texture.for_each([&](const XmlElement& part) {
    if (part.name == "target" && !part.children.empty())
      add_association(part, part.attribute("uri"));
    if (part.name == "TextureAssociation") add_association(part, text_of(part.child("target")));
  });
}

void GmlTextures::add_association(const XmlElement& association, std::string_view surface) {
  const std::size_t texture = textures_.size() - 1;
  const std::size_t first = coordinates_.size();
  std::size_t named = first;
  association.for_each([&](const XmlElement& part) {
    if (part.name == "ring" && named < coordinates_.size())
      rings_.try_emplace(key_of(part.text), named++);
    if (part.name != "worldToTexture" && part.name != "textureCoordinates") return;
    const std::vector<double> n = numbers_of(part.text);
    if (part.name == "worldToTexture") {
      Projector projector{texture};
      for (int i = 0; i < 12 && n.size() == 12; ++i) projector.matrix[i % 4][i / 4] = n[i];
      if (n.size() == 12) projectors_.try_emplace(key_of(surface), projector);
      return;
    }
    const std::size_t place = coordinates_.size();
    if (const std::string_view ring = part.attribute("ring"); !ring.empty())
      rings_.try_emplace(key_of(ring), place);
    if (!surface.empty()) rings_.try_emplace(key_of(surface) + 1 + place - first, place);
    std::vector<glm::vec2>& uv = coordinates_.emplace_back(Coordinates{texture}).uv;
    uv.reserve(n.size() / 2);
    for (std::size_t i = 0; i + 1 < n.size(); i += 2) uv.emplace_back(n[i], n[i + 1]);
  });
}

void GmlTextures::add_georeferenced(const XmlElement& texture) {
  const Texture& entry = textures_.back();
  const std::optional<ImageHeader> header = header_of(entry.image);
  if (!header) return void(find_picture(*source_, entry.image, {}));  // Which counts it.
  std::vector<double> stated = numbers_of(text_of(texture.child("orientation")));
  if (const XmlElement* point = texture.child("referencePoint");
      point != nullptr && stated.size() == 4) {
    std::swap(stated[1], stated[2]);
    point->for_each([&](const XmlElement& part) {
      std::ranges::copy(numbers_of(part.text), std::back_inserter(stated));
    });
  }
  std::optional<GeoTransform> place = header->place ? header->place : world_file_of(entry.image);
  if (stated.size() >= 6 && (!place || text_of(texture.child("preferWorldFile")) == "false"))
    place = from_world_file(stated);
  if (!place)
    return source_->note("georeferenced textures skipped: they do not say where they lie");

  const GeoTransform& t = *place;
  const Vec2 across = Vec2{t[1], t[4]} * (1.0 * header->size.x);
  const Vec2 down = Vec2{t[2], t[5]} * (1.0 * header->size.y);
  const glm::dmat2 to_image = glm::inverse(glm::dmat2(across, -down));
  const Projector projector{textures_.size() - 1,
                            {Vec3(to_image[0], 0), Vec3(to_image[1], 0), Vec3(0),
                             Vec3(to_image * -(Vec2{t[0], t[3]} + down), 1)}};
  for (const XmlElement& target : texture.children) {
    if (target.name == "target") projectors_.try_emplace(key_of(target.text), projector);
  }
}

const GmlTextures::Projector* GmlTextures::projector_on(std::string_view surface_id) const {
  const auto found = surface_id.empty() ? projectors_.end() : projectors_.find(key_of(surface_id));
  return found != projectors_.end() ? &found->second : nullptr;
}

std::vector<Mapping> GmlTextures::mappings(const RingPlace& ring, const Path& points,
                                           Paint paint) const {
  auto listed = ring.id.empty() ? rings_.end() : rings_.find(key_of(ring.id));
  if (listed == rings_.end() && !ring.polygon_id.empty())
    listed = rings_.find(key_of(ring.polygon_id) + 1 + ring.number);
  const Coordinates* list = listed != rings_.end() ? &coordinates_[listed->second] : nullptr;
  if (list == nullptr && ring.projector == nullptr) return {};
  // The last point is the first again, and its coordinates are often left out.
  if (list != nullptr && (list->uv.size() < 3 || list->uv.size() + 1 < points.size() ||
                          list->uv.size() > points.size() + 1)) {
    source_->note("surfaces whose texture coordinates do not fit them; they have a plain colour");
    return {};
  }
  const Texture& texture = textures_[list != nullptr ? list->texture : ring.projector->texture];
  if (!texture.found)
    texture.found = find_picture(*source_, texture.image, {texture.wrap, texture.wrap});
  std::vector<Mapping> mappings;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Vec3 uv = list != nullptr ? Vec3(list->uv[i % list->uv.size()], 1)
                                    : ring.projector->matrix * glm::dvec4(points[i], 1);
    mappings.push_back(texture.found->from_below(Vec2(uv) / uv.z, paint));
  }
  return mappings;
}

}  // namespace sightline
