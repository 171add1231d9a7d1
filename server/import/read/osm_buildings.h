// Simple 3D Buildings: outlines, and the parts that stand in for them.
#pragma once

#include <vector>

#include "server/import/read/osm_tags.h"
#include "server/import/read/source.h"

namespace sightline {

class OsmBuildings {
 public:
  explicit OsmBuildings(const Source& source) : source_(source) {}

  /// It has its name, its attributes, and footprints in scene metres, in any state.
  void add(Building building, const Tags& tags);

  /// A part takes what it leaves unsaid from the outline around it. An outline that its parts cover
  /// is dropped; one that they mostly cover keeps only the rest.
  void add_to_plan() &&;

 private:
  struct Entry {
    Building building;
    Rect bounds;
    bool has_guessed_height = false;
  };

  void absorb(Entry& outline, const std::vector<Entry*>& candidates) const;

  const Source& source_;
  std::vector<Entry> outlines_;
  std::vector<Entry> parts_;
};

}  // namespace sightline
