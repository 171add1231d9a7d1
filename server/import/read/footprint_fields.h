#pragma once

#include <ogr_feature.h>

#include "server/import/map/map_features.h"

namespace sightline {

constexpr double kDefaultBuildingHeightM = 10;

/// Translates the fields of a layer into tags. They may be OpenStreetMap's own, Overture's, or
/// anyone's names for height and floors, in any letter case.
class FootprintFields {
 public:
  /// Throws Error if the options name a field that the layer lacks.
  FootprintFields(const Source& source, OGRFeatureDefn& layer);

  /// Whether it is a map, which has more than buildings.
  bool has_osm_tags() const { return has_osm_tags_; }

  /// With its name, tags and attributes, and no shape.
  Feature describe(const OGRFeature& row) const;

  /// Says how to name the field, if buildings needed one and none was found.
  void note_missing_heights() const;

 private:
  struct Field {
    int index;
    std::string name;
    /// What a bare number stands for.
    double metres = 1;
  };
  /// In order of preference; a feature uses the first that it has a value for.
  using Fields = std::vector<Field>;

  Fields find(std::span<const std::string_view> names) const;
  bool has(std::string_view name) const { return !find({&name, 1}).empty(); }
  double unit_of(const std::string& name) const;
  /// Null if none has a value.
  const Field* set_length(const OGRFeature& row, const Fields& fields, const char* key,
                          Tags& tags) const;
  void add_overture_tags(const OGRFeature& row, Feature& feature) const;

  const Source& source_;
  std::vector<std::string> names_;
  bool has_osm_tags_ = false;
  bool is_overture_ = false;
  Fields id_;
  Fields tops_;
  Fields floors_;
  Fields bottoms_;
  Fields lowest_floors_;
  Fields roof_heights_;
  /// Those that are a tag by another name.
  std::vector<std::pair<const char*, Fields>> renamed_;
  Fields whole_;
  Fields is_underground_;
  Fields classes_;
};

}  // namespace sightline
