// The textures of CityGML 2.0 and 3.0. They name the surfaces that they are for, and may be
// anywhere in the file.
#pragma once

#include <glm/mat4x3.hpp>

#include <deque>
#include <unordered_map>

#include "server/import/read/pictures.h"
#include "server/import/read/xml_stream.h"

namespace sightline {

/// Where a surface has several, as in different themes, the first holds.
class GmlTextures {
 public:
  explicit GmlTextures(const Source& source) : source_(&source) {}

  /// From a ParameterizedTexture or a GeoreferencedTexture.
  void add(const XmlElement& texture);

  /// One that is thrown onto a surface and all its parts, from the points as the file has them.
  struct Projector {
    std::size_t texture = 0;
    /// To homogeneous coordinates, from the image's bottom left.
    glm::dmat4x3 matrix{0};
  };
  /// Null if there is none.
  const Projector* projector_on(std::string_view surface_id) const;

  struct RingPlace {
    std::string_view id;
    /// For a file that does not name its rings: the polygon, and which of its rings this is.
    std::string_view polygon_id;
    std::size_t number = 0;
    const Projector* projector = nullptr;
  };
  /// One for each of its points, or none.
  std::vector<Mapping> mappings(const RingPlace& ring, const Path& points, Paint paint) const;

 private:
  struct Texture {
    ImageSource image;
    Wrap wrap = Wrap::kRepeat;
    /// Once it has been asked for.
    mutable std::optional<FoundPicture> found;
  };
  struct Coordinates {
    std::size_t texture = 0;
    std::vector<glm::vec2> uv;
  };

  void add_association(const XmlElement& association, std::string_view surface);
  void add_georeferenced(const XmlElement& texture);

  const Source* source_;
  std::vector<Texture> textures_;
  std::deque<Coordinates> coordinates_;
  /// Both by a hash of an id. The first has places in `coordinates_`.
  std::unordered_map<std::size_t, std::size_t> rings_;
  std::unordered_map<std::size_t, Projector> projectors_;
};

}  // namespace sightline
