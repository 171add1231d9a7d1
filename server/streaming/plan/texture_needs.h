#pragma once

#include "common/geometry/gaze.h"
#include "server/model/side.h"
#include "server/streaming/budget/ledger.h"
#include "server/streaming/plan/glimpse.h"
#include "server/streaming/world.h"

namespace sightline {

/// Where the eye is and is about to be, for the choice of textures.
struct Lookahead {
  Box eyes;
  /// Within those, for a flier, or a walker who has promised one.
  std::optional<Course> course;
  Gaze gaze;
  /// For the sides that may be seen from there.
  std::vector<Query> cells;
  /// The nodes whose sides go first; or null.
  Pvs instant_set;
  /// Of the one of those cells that has a focus.
  std::shared_ptr<const Glimpse> glimpse;
  /// How much further than its course the eye is likely to go straight on.
  double onward_m = 0;
};

/// Of one texture, by the side that needs it finest.
struct TextureNeed {
  const Side* side = nullptr;
  float radians_each_metre = 0;
  bool is_first = false;
  bool is_of_a_scan = false;

  ObjectId texture() const { return side->texture; }
  double texel_radians() const { return side->texel_m * radians_each_metre; }
  Lod lod_at(double tolerance) const { return side->lod_within(tolerance / radians_each_metre); }
  std::uint64_t cost_of(Lod lod) const {
    return lod == 0 ? 0 : texture_cost(size_at(lod, side->texture_size));
  }
};

/// Which textures would show to one client, and how large: those of the sides that it may see.
class TextureNeeds {
 public:
  /// `world` and `ledger` must outlive this. `wake` is called when a set of sides is ready.
  TextureNeeds(const World& world, const Ledger& ledger, Usage usage, Scheduler::Task wake)
      : world_(world), ledger_(ledger), usage_(std::move(usage)), wake_(std::move(wake)) {}

  /// Asks for the sides of any new cells.
  void look(const Lookahead& lookahead);
  /// What the client holds or tolerates has changed.
  void reconsider() { is_fresh_ = false; }
  /// So has the scene.
  void forget_sides() { cells_.clear(); }

  /// Works them out anew, and returns true, unless nothing has changed.
  bool update(double tolerance);
  /// Zero only if they are up to date, and no sides are awaited.
  std::size_t pending() const;

  /// In order of texture.
  std::span<const TextureNeed> all() const { return needs_; }
  /// Null if there is none.
  const TextureNeed* of(ObjectId texture) const;
  std::uint64_t cost_at(double tolerance) const;
  /// The objects that need a texture, and get none until they have their skin. A dense one has
  /// that in its base, and may get its textures first.
  const IdSet& skins() const { return skins_needed_; }

  /// `lod`, or a finer that would soon have taken its place.
  Lod looking_ahead(const TextureNeed& need, Lod lod, double tolerance) const;

 private:
  struct CellSides {
    Query query;
    std::unique_ptr<PvsService::Ticket> ticket;
    bool is_in_plan = false;
  };

  double radians_of(ObjectId id, const Query& query, double tolerance) const;

  const World& world_;
  const Ledger& ledger_;
  Usage usage_;
  Scheduler::Task wake_;
  Box eyes_;
  std::optional<Course> course_;
  double onward_m_ = 0;
  Gaze gaze_;
  Pvs instant_set_;
  std::shared_ptr<const Glimpse> glimpse_;
  std::vector<CellSides> cells_;
  bool is_fresh_ = false;
  std::vector<TextureNeed> needs_;
  IdSet skins_needed_;
};

}  // namespace sightline
