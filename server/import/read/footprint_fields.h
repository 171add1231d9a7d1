#pragma once

#include <ogr_feature.h>

#include "server/import/read/source.h"

namespace sightline {

constexpr double kDefaultBuildingHeightM = 10;

/// Finds the fields of a layer that describe its buildings, whatever their letter case or language.
class FootprintFields {
 public:
  /// Throws Error if the options name a field that the layer lacks.
  FootprintFields(const Source& source, OGRFeatureDefn& layer);

  /// A building with its name, attributes and heights, and no footprint.
  Building describe(const OGRFeature& feature) const;

 private:
  /// Fields in order of preference; a feature uses the first that it has a value for.
  struct Field {
    int index;
    std::string name;
    /// What a bare number stands for.
    double metres;
  };

  const Source& source_;
  std::vector<Field> id_;
  std::vector<Field> tops_;
  std::vector<Field> bottoms_;
};

}  // namespace sightline
