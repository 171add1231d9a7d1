#include "server/import/read/obj_materials.h"

#include "server/import/models/raw_model.h"
#include "server/import/read/binary.h"
#include "server/import/read/city_objects.h"
#include "server/import/read/file_names.h"
#include "server/import/read/files.h"

namespace sightline {
namespace {

/// Calls `visit(option, values)` for each option of a map, and returns the file's name after them.
template <typename Visit>
std::string name_after_options(Words words, const Visit& visit) {
  while (words.size() > 2 && words[0].starts_with('-')) {
    std::size_t end = 2;
    while (end + 1 < words.size() && end < 4 && std::isfinite(lenient_number(words[end])) &&
           (words[0].size() == 2 || (words[0] == "-mm" && end == 2)))
      ++end;
    visit(words[0], words.subspan(1, end - 1));
    words = words.subspan(end);
  }
  std::string name = joined(words);
  std::erase(name, '"');
  return name;
}

void read_material_file(const Source& source, const std::filesystem::path& path,
                        ObjMaterials& materials) {
  std::string text;
  try {
    text = read_text(path, kMaxMeshFileMb);
  } catch (const Error&) {
    return source.note("material files skipped: empty or unreadable");
  }
  ObjMaterial* material = &materials[""];
  std::vector<std::pair<ObjMaterial*, double>> transparencies;
  std::ptrdiff_t count = 0;
  for_each_statement(std::move(text), [&](std::string_view keyword, Words words) {
    if (keyword == "newmtl") material = &materials[joined(words)];
    count += keyword == "newmtl" ? 1 : 0;
    if (words.empty()) return;
    material->read(path, keyword, words);
    if (keyword == "Tr") transparencies.emplace_back(material, lenient_number(words[0]));
  });
  // Exporters write it both ways round, and no model is mostly invisible.
  const auto count_of = [&](double value) {
    return std::ranges::count(transparencies, value, &std::pair<ObjMaterial*, double>::second);
  };
  const bool is_opacity =
      count_of(0) == 0 && 2 * count_of(1) >= count && std::ssize(transparencies) >= count;
  for (const auto& [own, value] : transparencies)
    own->suggest_opacity(is_opacity ? value : 1 - value);
}

}  // namespace

void ObjMaterial::read(const std::filesystem::path& path, std::string_view keyword, Words words) {
  if (keyword == "Kd")
    colour_ = words.size() >= 3 ? three_numbers(words) : Vec3(lenient_number(words[0]));
  if (keyword == "d") opacity_ = lenient_number(words.back());
  has_dissolve_ = has_dissolve_ || keyword == "d";
  const std::string kind = simplified(keyword);
  if (kind == "mapd") mask_ = image_named(path, name_after_options(words, [](auto, auto) {}));
  // Some scanners give their photograph as the ambient or the emitted colour alone.
  if (kind != "mapkd" && (image_ || (kind != "mapka" && kind != "mapke"))) return;
  image_ = image_named(path, name_after_options(words, [&](std::string_view option, Words values) {
                         if (option == "-clamp" && values[0] == "on") wrap_ = Wrap::kClamp;
                         for (int i = 0; i < std::min<int>(2, static_cast<int>(values.size())) &&
                                         (option == "-s" || option == "-o");
                              ++i)
                           (option == "-s" ? scale_ : offset_)[i] = lenient_number(values[i]);
                       }));
}

Paint ObjMaterial::paint(const std::optional<Vec3>& vertex_colour, bool is_mapped) const {
  const std::optional<Vec3> colour = vertex_colour ? vertex_colour : colour_;
  const bool is_clear = opacity_ < 0.999 || (mask_ && (!is_mapped || !mask_->is_file));
  return colour || is_clear ? material_paint(colour.value_or(Vec3(0.8)), is_clear) : kUnpainted;
}

/// The image is not multiplied by Kd, which exporters mostly leave at grey or black.
Mapping ObjMaterial::mapping(const Source& source, const Vec2& uv) {
  if (!image_) return {};
  if (!found_) {
    const bool has_own_mask = mask_ && mask_->is_file && mask_->path != image_->path;
    found_ = find_picture(
        source, *image_,
        {.wrap_u = wrap_, .wrap_v = wrap_, .mask = has_own_mask ? mask_ : std::nullopt});
  }
  Mapping mapping = found_->from_below(uv * scale_ + offset_, {});
  if (mapping.picture != nullptr && opacity_ < 0.999)
    mapping.tint.a = static_cast<std::uint8_t>(255 * std::max(opacity_, 0.1));
  return mapping;
}

void read_materials(const Source& source, Words names, ObjMaterials& materials) {
  if (const auto whole = file_named(source.path, joined(names)))
    return read_material_file(source, *whole, materials);
  for (const std::string_view name : names) {
    if (const auto path = file_named(source.path, std::string(name))) {
      read_material_file(source, *path, materials);
    } else if (source.plan.notes["material files not found"]++ == 0) {
      source.plan.warnings.insert(
          fmt::format("{}: its materials, {}, are missing; put that file beside it",
                      display_name(source.path), joined(names)));
    }
  }
}

}  // namespace sightline
