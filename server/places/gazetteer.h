#pragma once

#include <functional>
#include <map>
#include <optional>

#include "common/id_set.h"
#include "server/model/landmark.h"

namespace sightline {

/// The names of a city, to be found by what people type, and its streets, to be found by where they
/// are. It only grows.
class Gazetteer {
 public:
  struct Entry {
    Landmark landmark;
    /// If it is one.
    std::optional<ObjectId> object;
  };
  struct Segment {
    Vec2 from;
    Vec2 to;
    std::uint32_t street = 0;
  };

  /// An entry with the form of each name in which it is compared. That is slow to make, and takes
  /// no lock.
  struct Prepared {
    explicit Prepared(Entry new_entry);

    Entry entry;
    std::vector<std::string> keys;
  };

  void add(Prepared prepared);

  /// Up to `count` that have every word of `query`, which is folded(), in any order. Whole words
  /// come before beginnings, and those before middles; then short names, and then what is near
  /// `eye`. The stretches of one street, or the parts of one building, count once.
  std::vector<Entry> search(const std::string& query, const Vec2& eye, std::size_t count,
                            const std::function<bool(ObjectId)>& exists) const;

  /// The nearest first.
  std::vector<Segment> segments_near(const Vec2& p, double reach_m) const;
  const std::string& name_of(const Segment& segment) const {
    return entries_[segment.street].landmark.names.front();
  }

 private:
  struct Key {
    std::string text;
    std::uint32_t entry = 0;
  };

  std::vector<Entry> entries_;
  std::vector<Key> keys_;
  /// By the square of a grid that their middles are in. None is longer than its side.
  std::map<std::pair<std::int64_t, std::int64_t>, std::vector<Segment>> segments_;
};

/// Half-way along it.
Vec2 middle_of_shape(const Path& shape);

}  // namespace sightline
