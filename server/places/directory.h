#pragma once

#include <filesystem>
#include <mutex>

#include "common/geometry/graticule.h"
#include "common/place.h"
#include "server/places/city_map.h"
#include "server/places/viewpoint.h"
#include "server/scene/city_format.h"
#include "server/search/search.h"

namespace sightline {

/// Answers questions about the places of one .city file, from any number of threads. It reads
/// nothing until it is asked, and then keeps up with edits by itself, as ids only grow.
class Directory {
 public:
  /// As in the protocol's Answer.
  struct Reply {
    std::vector<Place> places;
    bool is_clear = false;
    std::shared_ptr<const CityMap> map;
  };

  /// The file has been loaded, so it is known to be a city.
  Directory(const std::filesystem::path& path, const CityInfo& info, const Box& bounds);

  /// Nothing if the city has no place on Earth.
  const std::optional<Graticule>& graticule() const { return graticule_; }

  /// Does now what the first search would have to, if the file has no gazetteer of its own.
  void index(const Checkpoint& checkpoint);

  /// Throws an Error that is meant for the visitor.
  Reply answer(const Question& question, const CityView& city, const Checkpoint& checkpoint);

 private:
  Reply search(const Question& question, const CityView& city, const Checkpoint& checkpoint);
  Reply inspect(const Question& question, const CityView& city, const Checkpoint& checkpoint);
  Reply map(const Question& question, const CityView& city, const Checkpoint& checkpoint);
  Place visit(const Vec2& p, double reach_m, const CityView& city, const Checkpoint& checkpoint);
  Place place_of(const Gazetteer::Entry& entry, const CityView& city, const Checkpoint& checkpoint);
  std::optional<Gazetteer::Entry> object_named(const std::string& name, const Scene& scene,
                                               const Checkpoint& checkpoint);
  std::shared_ptr<const CityMap> whole_map(const CityView& city, const Checkpoint& checkpoint);

  /// What all the gazetteers give.
  using Entries = std::vector<Gazetteer::Entry>;
  Entries gather(const std::function<Entries(const Gazetteer&)>& find,
                 const Checkpoint& checkpoint);
  /// The nearest first.
  std::vector<StreetSegment> streets_near(const Vec2& p, double reach_m,
                                          const Checkpoint& checkpoint);

  void open_gazetteers();
  void catch_up(bool (*index_some)(const sqlite::Database&, Gazetteer&, int),
                const Checkpoint& checkpoint);
  /// Calls `use` when it has the file and the gazetteers to itself, and again while another program
  /// has the file locked.
  void read(const std::function<void()>& use, const Checkpoint& checkpoint);
  FindMesh mesh_finder(const Checkpoint& checkpoint);

  const std::optional<Graticule> graticule_;

  std::mutex file_mutex_;
  sqlite::Database file_;
  sqlite::Database memory_ = sqlite::Database::in_memory("the index of names");
  /// The file's own, if it has one; and one for the rest, which is then only what edits have added.
  std::optional<Gazetteer> stored_;
  std::optional<Gazetteer> recent_;
  std::vector<Gazetteer*> gazetteers_;

  std::mutex map_mutex_;
  std::shared_ptr<const CityMap> map_;
  std::uint64_t map_revision_ = 0;
};

}  // namespace sightline
