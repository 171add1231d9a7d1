#pragma once

#include "server/import/models/raw_model.h"
#include "server/import/read/source.h"

namespace sightline {

/// Takes a source's models into the scene: from its coordinate system, in its order of axes, or
/// from the centre of the Earth.
class Placement {
 public:
  enum class Axes {
    kEastFirst,
    /// Half of all files ignore the order of their system's authority. So the order is taken that
    /// puts the data in the area that the system is meant for. If both do, latitude comes first,
    /// and so does easting.
    kAsFits,
    /// The same, but if both do, the authority's holds.
    kAsDeclared,
  };

  /// `crs` is the file's own word for it, and may be empty; --crs overrides it. `sample` has a few
  /// of the points, with z up.
  Placement(const Source& source, const std::string& crs, std::vector<Vec3> sample, Axes axes);

  /// For a source that has been placed already.
  Placement(const Source& source, const std::string& crs, Projection projection,
            double metres_per_height_unit);

  /// The point that lies `offset` from `anchor`, in the source's coordinates. Where those are
  /// degrees, the offset is in metres east, north and up.
  Vec3 shifted(const Vec3& anchor, const Vec3& offset) const;

  /// Returns where it lies in the scene. It is left out if `replacement`, where its finer parts
  /// lie, has most of that.
  Rect add(RawModel model, const Rect& replacement = {}) const;

  // The two steps of that. The first may be taken on another thread, with a clone.
  Placement clone() const;
  void move_to_scene(RawModel& model) const;
  Rect add_moved(RawModel model, const Rect& replacement = {}) const;

 private:
  struct Turn {
    Vec2 pivot;
    Vec2 x_axis;
  };

  void stand_at(const Site& site, const Vec2& middle);
  void add_layer(Layer layer);
  void move_to_scene(std::span<Vec3> points) const;

  const Source& source_;
  CrsTraits traits_;
  bool is_north_first_ = false;
  std::optional<Projection> projection_;
  std::optional<Turn> turn_;
  std::size_t layer_ = 0;
};

/// The rest of Placement::add(), for a model that is in the scene's coordinates and is no scan.
Rect add_placed(RawModel model, const Source& source, const Rect& replacement = {});

/// Whether a point would be near the ground if it were Earth-centred, and is too high to be
/// anything else.
bool looks_earth_centred(const Vec3& p);

}  // namespace sightline
