#pragma once

#include <filesystem>
#include <mutex>
#include <shared_mutex>

#include "common/geometry/graticule.h"
#include "common/place.h"
#include "server/places/city_map.h"
#include "server/places/gazetteer.h"
#include "server/scene/city_format.h"
#include "server/scene/sqlite.h"

namespace sightline {

/// Answers questions about the places of one .city file, from any number of threads. It reads
/// nothing until it is asked, and then keeps up with edits by itself, as ids only grow.
class Directory {
 public:
  /// The file has been loaded, so it is known to be a city.
  Directory(const std::filesystem::path& path, const CityInfo& info, const Box& bounds);

  /// Nothing if the city has no place on Earth.
  const std::optional<Graticule>& graticule() const { return graticule_; }

  /// Does now what the first search would have to.
  void index(const Scene& scene, const Checkpoint& checkpoint);

  // Each throws an Error that is meant for the visitor.

  /// On any topic but the map.
  std::vector<Place> answer(const Question& question, const CityView& city,
                            const Checkpoint& checkpoint);
  std::shared_ptr<const CityMap> map(const CityView& city, const Checkpoint& checkpoint);

 private:
  std::vector<Place> street_at(const Vec3& eye) const;
  std::vector<Place> search(const Question& question, const CityView& city,
                            const Checkpoint& checkpoint);
  Place visit(const Vec2& p, double reach_m, const CityView& city,
              const Checkpoint& checkpoint) const;
  std::vector<Place> inspect(const Question& question, const CityView& city,
                             const Checkpoint& checkpoint);
  std::vector<Gazetteer::Segment> streets_near(const Vec2& p, double reach_m) const;
  std::vector<Gazetteer::Entry> look_up(std::string_view text, Vec2 near, const Scene& scene) const;
  std::optional<Gazetteer::Entry> object_named(const std::string& name, const Scene& scene,
                                               const Checkpoint& checkpoint);

  void index_landmarks(const Checkpoint& checkpoint);
  void index_objects(const Scene& scene, const Checkpoint& checkpoint);
  void add_batch(std::vector<Gazetteer::Entry> entries, std::size_t& count, std::size_t from,
                 std::size_t to);
  std::size_t progress(const std::size_t& count) const;

  /// Calls `use` when it has the file to itself, and again while another program has it locked.
  void read(const std::function<void()>& use, const Checkpoint& checkpoint);
  FindMesh mesh_finder(const Checkpoint& checkpoint);

  const std::optional<Graticule> graticule_;
  std::mutex file_mutex_;
  sqlite::Database database_;

  /// For all that follows.
  mutable std::shared_mutex mutex_;
  Gazetteer gazetteer_;
  /// How far it has got through each table.
  std::size_t landmark_count_ = 0;
  std::size_t object_count_ = 0;
  std::shared_ptr<const CityMap> map_;
  std::uint64_t map_revision_ = 0;
};

}  // namespace sightline
