#pragma once

#include "common/text/json.h"
#include "server/import/read/pictures.h"

namespace sightline {

/// The materials and textures of a file, or of one feature of a sequence.
class CityJsonAppearance {
 public:
  using Json = nlohmann::json;

  /// Both must outlive this.
  CityJsonAppearance(const Source& source, const Json& description)
      : source_(&source), description_(&description) {}

  const Json& materials() const { return member(*description_, "materials"); }

  /// Of a geometry's `themes` of a `kind`, the default one or else the first.
  const Json& theme_of(const Json& themes, const std::string& kind) const {
    const Json& name = member(*description_, "default-theme-" + kind);
    if (name.is_string() && themes.contains(name)) return themes.at(name.get<std::string>());
    return themes.empty() ? themes : themes.front();
  }

  /// `numbers` is a texture's, and then one of a place in it for each of the ring's `points`.
  std::vector<Mapping> mappings(const Json& numbers, std::size_t points, Paint paint) {
    if (!element(numbers, 0).is_number()) return {};
    const FoundPicture& picture = picture_of(whole_number(numbers[0]));
    std::vector<Mapping> mappings;
    for (std::size_t i = 1; i <= points; ++i) {
      const Json& number = element(numbers, i);
      const Json& uv = number.is_number()
                           ? element_at(member(*description_, "vertices-texture"), number)
                           : number;
      if (!element(uv, 0).is_number() || !element(uv, 1).is_number()) {
        source_->note(
            "surfaces whose texture coordinates do not fit them; they have a plain colour");
        return {};
      }
      mappings.push_back(picture.from_below({uv[0].get<double>(), uv[1].get<double>()}, paint));
    }
    return mappings;
  }

 private:
  const FoundPicture& picture_of(std::size_t number) {
    const auto [entry, is_new] = pictures_.try_emplace(number);
    if (!is_new) return entry->second;
    const auto text = [&](const char* key) {
      const Json& value = member(element(member(*description_, "textures"), number), key);
      return value.is_string() ? value.get<std::string>() : "";
    };
    const Wrap wrap = wrap_named(text("wrapMode"));
    return entry->second =
               find_picture(*source_, image_named(source_->path, text("image")), {wrap, wrap});
  }

  const Source* source_;
  const Json* description_;
  std::map<std::size_t, FoundPicture> pictures_;
};

}  // namespace sightline
