#include "server/import/read/cityjson_reader.h"

#include <glm/mat4x4.hpp>

#include <algorithm>

#include "common/parse_number.h"
#include "common/random.h"
#include "server/import/mesh/surface_mesh.h"
#include "server/import/read/json.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

/// A document is parsed whole, at about ten times its size; a sequence, a line at a time.
constexpr std::size_t kMaxDocumentMb = 500;
constexpr std::size_t kMaxSequenceMb = 2000;

const Json& member(const Json& object, const char* key) {
  static const Json absent;
  return object.contains(key) ? object[key] : absent;
}

/// A string since version 1.1, and a number before.
double lod_of(const Json& geometry) {
  const Json& lod = member(geometry, "lod");
  return lod.is_number()
             ? lod.get<double>()
             : parse_number<double>(lod.is_string() ? lod.get<std::string>() : "").value_or(0);
}

Vec3 to_point(const Json& xyz) {
  return {xyz.at(0).get<double>(), xyz.at(1).get<double>(), xyz.at(2).get<double>()};
}

ObjectKind kind_of(std::string_view type) {
  if (type == "SolitaryVegetationObject") return ObjectKind::kTree;
  for (const char* ground : {"Road", "Railway", "TransportSquare", "Waterway", "TINRelief",
                             "LandUse", "PlantCover", "WaterBody"}) {
    if (type == ground) return ObjectKind::kGround;
  }
  return ObjectKind::kBuilding;
}

Paint paint_of(std::string_view type, std::string_view surface, Random random) {
  static const std::map<std::string_view, std::uint32_t> colours{
      {"RoofSurface", 0xa5573c}, {"Window", 0x2b3a48},   {"Door", 0x5a4030},
      {"Road", 0x77787a},        {"Railway", 0x756c64},  {"TransportSquare", 0xbcb09c},
      {"TINRelief", 0x8f9670},   {"LandUse", 0xa9a59d},  {"PlantCover", 0x748f4f},
      {"WaterBody", 0x35687a},   {"Waterway", 0x35687a}, {"SolitaryVegetationObject", 0x5b8040}};
  constexpr std::array kPlasters{0xe6d7b8, 0xdfc39a, 0xeae3d3, 0xd4a47f,
                                 0xc9c4b8, 0xdcb9a4, 0xb4735a};
  for (const std::string_view key : {surface, type}) {
    if (colours.contains(key)) return Paint::hex(colours.at(key), Material::kSheet);
  }
  return Paint::hex(type.starts_with("Building") ? random.pick(kPlasters) : 0xb5b2ab,
                    Material::kSheet);
}

class Reader {
 public:
  Reader(const Source& source, const Json& header)
      : source_(source), templates_(member(header, "geometry-templates")) {
    if (member(header, "type") != "CityJSON")
      throw Error("does not begin with a CityJSON object; a CityJSONSeq file needs its first line");
    if (const Json& transform = member(header, "transform"); !transform.is_null()) {
      scale_ = to_point(transform.at("scale"));
      translate_ = to_point(transform.at("translate"));
    }
    // "urn:ogc:def:crs:EPSG::7415" or "https://www.opengis.net/def/crs/EPSG/0/7415".
    if (const Json& system = member(member(header, "metadata"), "referenceSystem");
        system.is_string()) {
      const auto text = system.get<std::string>();
      const auto code =
          parse_number<unsigned>(std::string_view(text).substr(text.find_last_of(":/") + 1));
      if (code) crs_ = fmt::format("EPSG:{}", *code);
    }
    if (!source.options.crs.empty()) crs_ = source.options.crs;
  }

  /// A whole file, or one feature of a sequence.
  void add(const Json& document) {
    vertices_.clear();
    for (const Json& vertex : document.at("vertices")) {
      const bool is_numbers =
          vertex.is_array() && vertex.size() >= 3 &&
          std::all_of(vertex.begin(), vertex.end(), [](const Json& n) { return n.is_number(); });
      vertices_.push_back(is_numbers ? to_point(vertex) * scale_ + translate_ : Vec3(kInfinity));
    }
    if (vertices_.empty()) return;
    if (!projection_)
      projection_ = source_.place(crs_, median_of({vertices_.begin(), vertices_.end()}));
    if (!member(member(document, "appearance"), "textures").empty()) has_textures = true;

    const Json& objects = document.at("CityObjects");
    for (const auto& entry : objects.items()) {
      try {
        add_object(entry.key(), entry.value());
      } catch (const Json::exception&) {
        source_.note("city objects skipped: malformed geometry");
      } catch (const std::out_of_range&) {
        source_.note("city objects skipped: they name a vertex that does not exist");
      }
    }
  }

  bool has_textures = false;

 private:
  /// The object being meshed.
  struct Target {
    std::string type;
    Random colours;
    MeshBuilder mesh;
    bool is_in_range = true;
  };
  using Locate = std::function<Vec3(std::size_t index)>;

  const Json& shape_of(const Json& geometry) const {
    return geometry.at("type") == "GeometryInstance"
               ? templates_.at("templates").at(geometry.at("template").get<std::size_t>())
               : geometry;
  }

  /// The highest level that is not above --lod, or failing that the lowest there is.
  double choose_lod(const Json& geometries) const {
    const std::string& text = source_.options.lod;
    const double most = text.empty() ? kInfinity
                                     : parse_number<double>(text).value() +
                                           (text.find('.') == std::string::npos ? 0.95 : 0.01);
    std::vector<double> levels;
    for (const Json& geometry : geometries) levels.push_back(lod_of(shape_of(geometry)));
    std::ranges::sort(levels);
    const auto above = std::ranges::upper_bound(levels, most);
    if (above == levels.begin())
      source_.note("city objects taken at a higher LoD than --lod, having no other");
    return above == levels.begin() ? *above : *(above - 1);
  }

  void add_object(const std::string& name, const Json& object) {
    const Json& geometries = member(object, "geometry");
    if (geometries.empty()) return;
    const Json& parents = member(object, "parents");
    const std::string family = parents.empty() ? name : parents.at(0).get<std::string>();
    Target target{object.at("type"), Random(family)};
    if (target.type == "CityObjectGroup" || target.type == "BuildingRoom" ||
        target.type == "BuildingStorey" || target.type == "BuildingUnit") {
      return source_.note("city objects skipped: rooms, storeys and groups");
    }
    const double lod = choose_lod(geometries);
    // A building may have a flat footprint, and leave its volume to its parts.
    if (lod < 1 && !member(object, "children").empty()) return;
    for (const Json& geometry : geometries) {
      if (lod_of(shape_of(geometry)) == lod) add_geometry(geometry, target);
    }
    if (!target.is_in_range)
      return source_.note("city objects skipped: a coordinate is not a number, or is out of range");
    Model model{name, kind_of(target.type), std::move(target.mesh).finish()};
    if (target.type == "Building" || target.type == "BuildingPart") model.building = family;
    if (model.mesh.indices.empty())
      return source_.note("city objects skipped: only points or lines");
    source_.plan.add_model(std::move(model));
  }

  void add_geometry(const Json& geometry, Target& target) const {
    const Json& shape = shape_of(geometry);
    Locate locate = [&](std::size_t index) { return vertices_.at(index); };
    if (&shape != &geometry) {
      glm::dmat4 matrix;
      for (int i = 0; i < 16; ++i) matrix[i % 4][i / 4] = geometry.at("transformationMatrix").at(i);
      locate = [&, matrix,
                anchor = vertices_.at(geometry.at("boundaries").at(0))](std::size_t index) {
        return anchor +
               Vec3(matrix *
                    glm::dvec4(to_point(templates_.at("vertices-templates").at(index)), 1));
      };
    }
    static const std::map<std::string, int> depths{{"MultiSurface", 1},
                                                   {"CompositeSurface", 1},
                                                   {"Solid", 2},
                                                   {"MultiSolid", 3},
                                                   {"CompositeSolid", 3}};
    const auto depth = depths.find(shape.at("type"));
    const Json& semantics = member(shape, "semantics");
    if (depth != depths.end())
      add_surfaces(shape.at("boundaries"), depth->second, member(semantics, "values"),
                   member(semantics, "surfaces"), locate, target);
  }

  /// `labels` is nested like `boundaries`, down to an index into `kinds` for each surface.
  void add_surfaces(const Json& boundaries, int depth, const Json& labels, const Json& kinds,
                    const Locate& locate, Target& target) const {
    for (std::size_t i = 0; depth > 0 && i < boundaries.size(); ++i) {
      add_surfaces(boundaries.at(i), depth - 1,
                   labels.is_array() && i < labels.size() ? labels[i] : Json(), kinds, locate,
                   target);
    }
    if (depth > 0) return;
    std::vector<Path> rings;
    for (const Json& ring : boundaries) {
      rings.emplace_back();
      for (const Json& index : ring) {
        const Vec3 p = locate(index);
        rings.back().emplace_back((*projection_)(p), p.z * projection_->metres_per_unit());
        target.is_in_range = target.is_in_range && in_range(rings.back().back());
      }
    }
    const bool has_kind = labels.is_number_unsigned() && labels < kinds.size();
    const std::string kind = has_kind ? kinds.at(labels.get<std::size_t>()).value("type", "") : "";
    if (target.is_in_range && kind != "ClosureSurface")
      add_surface(target.mesh, rings, paint_of(target.type, kind, target.colours));
  }

  const Source& source_;
  Json templates_;
  Vec3 scale_{1};
  Vec3 translate_{0};
  std::string crs_ = kLocalCrs;
  std::optional<Projection> projection_;
  std::vector<Vec3> vertices_;
};

}  // namespace

void read_cityjson(const Source& source) {
  const std::string text = read_text(source.path, kMaxSequenceMb);
  std::vector<std::string_view> documents{text};
  if (text.find("\"CityJSONFeature\"") != std::string::npos) {
    documents = split(text, '\n');
    for (std::string_view& line : documents)
      line.remove_prefix(std::min(line.find_first_not_of(" \t\x1e"), line.size()));
    std::erase(documents, "");
  } else {
    require_size_within(source.path, kMaxDocumentMb);
  }

  std::optional<Reader> reader;
  for (std::size_t i = 0; i < documents.size(); ++i) {
    // One bad line need not fail a sequence, unless it is the last: then the file was cut short.
    const bool may_skip = i > 0 && i + 1 < documents.size();
    try {
      const Json document = parse_json(documents[i]);
      if (!reader) reader.emplace(source, document);
      reader->add(document);
    } catch (const Json::exception& error) {
      if (i == 0) throw Error("is not valid CityJSON ({}); export it again", error.what());
      source.note("lines skipped: not a CityJSONFeature");
    } catch (const Error&) {
      if (!may_skip || Json::accept(documents[i].substr(0, 1 << 20))) throw;
      source.note("lines skipped: not valid JSON");
    }
  }
  if (reader->has_textures) source.note("files whose textures were dropped");
}

}  // namespace sightline
