#include "server/import/read/cityjson_reader.h"

#include <glm/mat4x4.hpp>

#include <algorithm>

#include "common/parse_number.h"
#include "server/import/read/city_objects.h"
#include "server/import/read/cityjson_appearance.h"
#include "server/import/read/placement.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

using Json = nlohmann::json;

/// A document is parsed whole, at about ten times its size; a sequence, a line at a time.
constexpr std::size_t kMaxDocumentMb = 500;
constexpr std::size_t kMaxSequenceMb = 2000;

/// A string since version 1.1, and a number before.
double lod_of(const Json& geometry) {
  const Json& lod = member(geometry, "lod");
  return lod.is_number()
             ? lod.get<double>()
             : parse_number<double>(lod.is_string() ? lod.get<std::string>() : "").value_or(0);
}

class CityJsonReader {
 public:
  CityJsonReader(const Source& source, const Json& header)
      : source_(source),
        templates_(member(header, "geometry-templates")),
        header_appearance_(templates_.is_null() ? Json() : member(header, "appearance")) {
    if (member(header, "type") != "CityJSON")
      throw Error("does not begin with a CityJSON object; a CityJSONSeq file needs its first line");
    if (const Json& transform = member(header, "transform"); !transform.is_null()) {
      scale_ = vector_from(transform.at("scale"));
      translate_ = vector_from(transform.at("translate"));
    }
    const Json& system = member(member(header, "metadata"), "referenceSystem");
    if (system.is_string()) crs_ = system;
  }

  /// A whole file, or one feature of a sequence.
  void add(const Json& document) {
    vertices_.clear();
    for (const Json& vertex : document.at("vertices")) {
      const bool is_numbers =
          vertex.is_array() && vertex.size() >= 3 &&
          std::all_of(vertex.begin(), vertex.end(), [](const Json& n) { return n.is_number(); });
      vertices_.push_back(is_numbers ? vector_from(vertex) * scale_ + translate_ : Vec3(kInfinity));
    }
    if (vertices_.empty()) return;
    if (!placement_) {
      std::vector<Vec3> sample;
      for (std::size_t i = 0; i < vertices_.size(); i += 1 + vertices_.size() / 1000)
        sample.push_back(vertices_[i]);
      placement_.emplace(source_, crs_, std::move(sample), Placement::Axes::kAsFits);
    }
    appearance_ = {source_, member(document, "appearance")};

    const Json& objects = document.at("CityObjects");
    std::map<std::string_view, double> levels;
    for_each_object(objects, [&](const std::string& name, const Json& object) {
      if (const std::optional<double> level = lod_for(object, objects)) levels[name] = *level;
    });
    std::set<std::string_view> replaced;
    std::map<std::string_view, Rect> finer_parts_of;
    for_each_object(objects, [&](const std::string& name, const Json& object) {
      if (!levels.contains(name) || !object.value("type", "").ends_with("Part")) return;
      for (const Json& parent : member(object, "parents")) {
        const auto whole = levels.find(parent.get_ref<const std::string&>());
        const Kept kept = whole != levels.end()
                              ? whole_or_part(source_, whole->second, levels[name])
                              : Kept::kBoth;
        if (kept == Kept::kWhole) replaced.insert(name);
        if (kept == Kept::kPart) finer_parts_of[whole->first];
      }
    });
    for_each_object(objects, [&](const std::string& name, const Json& object) {
      if (!levels.contains(name) || replaced.contains(name) || finer_parts_of.contains(name))
        return;
      const Rect area = add_object(name, objects, levels[name], {});
      for (const Json& parent : member(object, "parents")) {
        if (const auto whole = finer_parts_of.find(parent.get_ref<const std::string&>());
            whole != finer_parts_of.end())
          whole->second.add(area);
      }
    });
    for_each_object(objects, [&](const std::string& name, const Json&) {
      if (finer_parts_of.contains(name))
        add_object(name, objects, levels[name], finer_parts_of[name]);
    });
  }

 private:
  /// The object being read.
  struct Target {
    std::string type;
    std::string family;
    RawModel model;
  };

  /// One geometry's surfaces, or some of them. The four are nested alike.
  struct Surfaces {
    const Json& boundaries;
    const Json& labels;
    const Json& materials;
    const Json& textures;
  };

  /// What their indices refer to.
  struct Tables {
    std::function<Vec3(std::size_t index)> locate;
    const Json& semantics;
    CityJsonAppearance& appearance;
  };

  template <typename Visit>
  void for_each_object(const Json& objects, const Visit& visit) const {
    for (const auto& [name, object] : objects.get_ref<const Json::object_t&>()) {
      try {
        visit(name, object);
      } catch (const Json::exception&) {
        source_.note("city objects skipped: malformed geometry");
      } catch (const std::out_of_range&) {
        source_.note("city objects skipped: they name a vertex that does not exist");
      }
    }
  }

  const Json& shape_of(const Json& geometry) const {
    return geometry.at("type") == "GeometryInstance"
               ? templates_.at("templates").at(geometry.at("template").get<std::size_t>())
               : geometry;
  }

  std::optional<double> lod_for(const Json& object, const Json& objects) const {
    std::vector<double> levels;
    for (const Json& geometry : member(object, "geometry"))
      levels.push_back(lod_of(shape_of(geometry)));
    if (levels.empty()) return std::nullopt;
    const Json& parent = element(member(object, "parents"), 0);
    const auto property = [&](std::string_view key) {
      for (const Json* owner :
           {&object, parent.is_string() ? &member(objects, parent.get<std::string>()) : &object}) {
        if (const Json& value = member(member(*owner, "attributes"), key); value.is_string())
          return std::string_view(value.get_ref<const std::string&>());
      }
      return std::string_view();
    };
    const std::string type = object.at("type");
    return is_to_be_seen(source_, type, property) ? choose_lod(source_, std::move(levels), type)
                                                  : std::nullopt;
  }

  /// A part has its building's attributes, under its own.
  Rect add_object(const std::string& name, const Json& objects, double lod,
                  const Rect& replacement) {
    const Json& object = objects.at(name);
    const Json& parents = member(object, "parents");
    const bool is_part =
        !parents.empty() &&
        member(member(objects, parents.at(0).get<std::string>()), "type") != "CityObjectGroup";
    Target target{object.at("type"), is_part ? parents.at(0).get<std::string>() : name};
    Json attributes = Json::object();
    for (const Json* owner : {&member(objects, target.family), &object}) {
      if (member(*owner, "attributes").is_object()) attributes.update(owner->at("attributes"));
      // A list of them from version 1.1 on.
      const Json& addresses = member(*owner, "address");
      if (Json address = addresses.is_array() ? element(addresses, 0) : addresses;
          address.is_object()) {
        address.erase("location");
        attributes["address"] = std::move(address);
      }
    }
    target.model.about = city_object(source_, name, target.type, target.family, attributes);
    // Of a face that is given twice the first is kept, and it had better be the one with a colour.
    for (const bool is_labelled : {true, false}) {
      for (const Json& geometry : object.at("geometry")) {
        const Json& shape = shape_of(geometry);
        if (lod_of(shape) == lod &&
            (shape.contains("semantics") || shape.contains("material")) == is_labelled)
          add_geometry(geometry, target);
      }
    }
    note_lod_taken(source_, lod);
    return placement_->add(std::move(target.model), replacement);
  }

  void add_geometry(const Json& geometry, Target& target) {
    const Json& shape = shape_of(geometry);
    const Json& semantics = member(shape, "semantics");
    Tables tables{[&](std::size_t index) { return vertices_.at(index); },
                  member(semantics, "surfaces"),
                  &shape != &geometry ? template_appearance_ : appearance_};
    if (&shape != &geometry) {
      glm::dmat4 matrix;
      for (int i = 0; i < 16; ++i) matrix[i % 4][i / 4] = geometry.at("transformationMatrix").at(i);
      tables.locate = [&, matrix,
                       anchor = vertices_.at(geometry.at("boundaries").at(0))](std::size_t index) {
        return placement_->shifted(
            anchor,
            matrix * glm::dvec4(vector_from(templates_.at("vertices-templates").at(index)), 1));
      };
    }
    static const std::map<std::string, int> depths{{"MultiSurface", 1},
                                                   {"CompositeSurface", 1},
                                                   {"Solid", 2},
                                                   {"MultiSolid", 3},
                                                   {"CompositeSolid", 3}};
    const auto depth = depths.find(shape.at("type"));
    const Json& theme = tables.appearance.theme_of(member(shape, "material"), "material");
    if (depth == depths.end()) return;
    add_surfaces(
        {shape.at("boundaries"), member(semantics, "values"),
         member(theme, theme.contains("value") ? "value" : "values"),
         member(tables.appearance.theme_of(member(shape, "texture"), "texture"), "values")},
        depth->second, tables, target);
  }

  static void add_surfaces(const Surfaces& surfaces, int depth, const Tables& tables,
                           Target& target) {
    const auto& [boundaries, labels, materials, textures] = surfaces;
    for (std::size_t i = 0; depth > 0 && i < boundaries.size(); ++i) {
      add_surfaces({boundaries.at(i), element(labels, i),
                    materials.is_array() ? element(materials, i) : materials, element(textures, i)},
                   depth - 1, tables, target);
    }
    if (depth > 0) return;
    const Json& kind = member(element_at(tables.semantics, labels), "type");
    if (kind == "ClosureSurface") return;
    const Json& material = element_at(tables.appearance.materials(), materials);
    const Paint paint =
        material.contains("diffuseColor")
            ? material_paint(vector_from(material["diffuseColor"]),
                             member(material, "transparency") > 0)
            : default_paint(target.type, kind.is_string() ? kind.get<std::string>() : "",
                            target.family);
    for (std::size_t i = 0; i < boundaries.size(); ++i) {
      Path ring;
      for (const Json& index : boundaries.at(i)) ring.push_back(tables.locate(index));
      target.model.add_ring(ring, paint, i > 0,
                            tables.appearance.mappings(element(textures, i), ring.size(), paint));
    }
  }

  const Source& source_;
  Json templates_;
  Json header_appearance_;
  CityJsonAppearance template_appearance_{source_, header_appearance_};
  CityJsonAppearance appearance_ = template_appearance_;
  Vec3 scale_{1};
  Vec3 translate_{0};
  std::string crs_;
  std::optional<Placement> placement_;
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
  } else if (text.size() > kMaxDocumentMb * 1'000'000) {
    throw Error("is over the limit of {} MB for its format; split it, or make it CityJSONSeq",
                kMaxDocumentMb);
  }

  std::optional<CityJsonReader> reader;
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
}

}  // namespace sightline
