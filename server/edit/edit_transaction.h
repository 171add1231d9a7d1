#pragma once

#include "proto/wire.h"
#include "server/scene/city_editor.h"
#include "server/streaming/snapshot.h"

namespace sightline {

/// A level that no ray from above can pass under, within `area`. Off the edge of the `land`, that
/// is the bottom of the city.
double ground_under(const Rect& area, const Scene& scene, const CityInfo& info, const Box& land);

/// The next snapshot while it is being made, and the transaction that stores it. The same edits in
/// the same order give the same city, ids and all, on every replica.
///
/// An edit keeps the guarantee by giving up any occluder that might no longer be true: one that
/// does not reach the ground, and one whose shell has lost a part.
class EditTransaction {
 public:
  /// Both must outlive this.
  EditTransaction(CityEditor& file, const Snapshot& before);

  /// `request` is a serialised wire::Edit. Throws Error, for the user, if it cannot be done; the
  /// transaction must then be thrown away.
  wire::EditResult apply(const std::string& request);

  std::uint64_t revision() const { return history_.size() - 1; }
  Digest digest() const { return history_.back(); }

  /// When it returns, the edits are on disk.
  std::shared_ptr<const Snapshot> commit() &&;

 private:
  void add(const wire::Addition& addition, wire::EditResult& result);
  std::vector<ObjectRecord> take_away(const std::string& name, wire::EditResult& result);
  void place(ObjectRecord record, const GridPoint& shift, wire::EditResult& result);
  void insert(const ObjectRecord& record);
  ObjectRecord erase(ObjectId id);
  void mend_groups(std::size_t first_removed, std::size_t first_added);
  double ground_under(const Rect& area) const;

  CityEditor& file_;
  const Snapshot& before_;
  sqlite::Transaction transaction_;
  PagedVector<Object> objects_;
  PagedVector<Group> groups_;
  std::vector<Digest> history_;
  Change change_;
  Box land_;
};

}  // namespace sightline
