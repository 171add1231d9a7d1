#include "server/levels/grouping.h"

#include <map>
#include <mutex>

#include "common/codec/texture_codec.h"
#include "common/error.h"
#include "common/parallel.h"
#include "server/levels/block_group.h"
#include "server/levels/group_images.h"
#include "server/levels/land_group.h"
#include "server/levels/patch_edits.h"
#include "server/model/side.h"
#include "server/model/stand_in.h"
#include "server/scene/damage.h"

namespace sightline {
namespace {

/// By level, and then along a Z curve, so that neighbours get close ids.
struct BottomUp {
  bool operator()(const Square& a, const Square& b) const {
    if (a.level != b.level) return a.level < b.level;
    const auto dx = static_cast<std::uint64_t>(a.x ^ b.x);
    const auto dy = static_cast<std::uint64_t>(a.y ^ b.y);
    return dy < dx && dy < (dx ^ dy) ? a.x < b.x : a.y < b.y;
  }
};

/// The squares that need a group, with its members.
using Agenda = std::map<Square, IdSet, BottomUp>;

Square square_at(bool is_land, int level, const Vec2& p) {
  const Vec2 place = glm::floor(p / Square{.level = level}.side_m());
  return {is_land, level, static_cast<std::int64_t>(place.x), static_cast<std::int64_t>(place.y)};
}

int level_to_hold(const Box& bounds) {
  const double side = std::max({bounds.size().x, bounds.size().y, Square::kLeastSideM});
  return static_cast<int>(std::ceil(std::log2(side / Square::kLeastSideM) - 1e-9));
}

/// The square that has its centre, at the lowest level that is as wide as it is.
Square home_of(const Object& object) {
  return square_at(false, level_to_hold(object.bounds), object.bounds.centre());
}

/// A textured object's plain colours lack about as much as a bare solid does: its windows.
double error_of_coarsest(const Object& object) {
  constexpr double kWindowM = 1;
  const bool is_textured = object.skin && !object.skin->sides.empty();
  return std::max<double>(object.coarse ? object.coarse->error_m : 0, is_textured ? kWindowM : 0);
}

/// A group whose mesh will do after an edit.
struct Outdated {
  ObjectId id;
  Group group;
};

/// For each square, all of its groups or none.
using Kept = std::map<Square, std::vector<Outdated>, BottomUp>;

/// How much of a picture some objects can take up.
struct Patch {
  double area_m2 = 0;
  double longest_m = 0;

  void add(const Box& bounds) {
    const Vec3 size = bounds.size();
    area_m2 += std::max({size.x * size.y, size.y * size.z, size.z * size.x});
    longest_m = std::max({longest_m, size.x, size.y, size.z});
  }
};

/// From where a group is drawn, what is smaller than its error does not show. So it keeps its mesh
/// until all the edits that this lacks are larger together, and counts them as wrong paint. The
/// highest levels, which cost most, are thus seldom made again.
std::optional<Group> outdated_by(Group group, const Patch& edit) {
  Deviation& deviation = group.deviation;
  deviation.paint_m = std::ceil(std::hypot(deviation.paint_m, std::sqrt(edit.area_m2)) * 8) / 8;
  if (std::max(deviation.paint_m, edit.longest_m) > deviation.shape_m) return std::nullopt;
  return group;
}

using Records = std::vector<GroupRecord>;

/// Above, a texel would be as large as most buildings.
constexpr int kHighestWithImages = 3;

class Builder {
 public:
  explicit Builder(const GroupStore& store) : store_(store) {}

  /// Makes the groups of each square of the lowest level, and takes those off the agenda. `make`
  /// gives none for a square whose members are to go straight to its parent. Of several, each is
  /// the one member of the next.
  template <typename Make>
  void do_level(Agenda& agenda, int top_level, const Make& make) {
    std::vector<std::pair<Square, IdSet>> due;
    for (const int level = agenda.begin()->first.level;
         !agenda.empty() && agenda.begin()->first.level == level; agenda.erase(agenda.begin())) {
      std::ranges::sort(agenda.begin()->second);
      if (!agenda.begin()->second.empty()) due.emplace_back(std::move(*agenda.begin()));
    }
    std::vector<Records> records(due.size());
    // An edit has one square on each level.
    threads_each_ = due.size() == 1 ? hardware_threads() : 1;
    parallel_for(due.size(), hardware_threads(),
                 [&](std::size_t i) { records[i] = make(due[i].first, due[i].second); });
    for (std::size_t i = 0; i < due.size(); ++i) {
      auto& [square, members] = due[i];
      for (GroupRecord& record : records[i]) members = {add(std::move(record), members)};
      if (square.level >= top_level) continue;
      IdSet& above = agenda[square.parent()];
      above.insert(above.end(), members.begin(), members.end());
    }
    if (store_.progress && !due.empty())
      store_.progress(due[0].first.level + 1, std::max(top_level, due[0].first.level) + 1);
  }

  /// The block of a square, and from 400 m its roofscape. How many there are must not depend on
  /// any mesh, which may be damaged in one replica alone.
  Records block(const Square& square, const IdSet& ids) {
    IdSet blocks;
    IdSet lightest;
    for (const ObjectId id : ids) {
      blocks.push_back(is_group(id) ? store_.groups[group_index(id)].from_all_sides(id) : id);
      lightest.push_back(node(id).triangles > 0 ? id : blocks.back());
    }
    const bool has_objects = is_made_from_objects(square);
    const bool has_roofscape = store_.has_roofscapes && square.level >= 2;
    const bool has_images =
        store_.has_roofscapes && square.level <= kHighestWithImages && store_.texture_level;
    const IdSet objects = has_objects || has_images ? objects_under(ids) : IdSet();
    std::vector<Members> members;
    members.push_back(read_members(has_objects ? objects : blocks));
    if (has_roofscape) members.push_back(has_objects ? members[0] : read_members(lightest));
    Records records(members.size());
    parallel_for(records.size(), threads_each_, [&](std::size_t i) {
      Members& own = members[i];
      records[i] = i == 0 ? block_group(square, std::move(own.all), store_.ground, threads_each_)
                          : roofscape_group(square, std::move(own.all), store_.ground);
      records[i].group.deviation.paint_m = own.outdated_m;
    });
    const auto triangles = [&](int i) { return records[i].group.node.triangles; };
    if (has_roofscape && (triangles(1) == 0 || 3 * triangles(1) > 2 * triangles(0)))
      records[1] = {{.square = square, .deviation = records[0].group.deviation, .steepness = 0}};
    if (has_images) {
      const Photographs photographs = photographs_of(objects, records[0].group.deviation.shape_m);
      parallel_for(records.size(), threads_each_,
                   [&](std::size_t i) { photographs.dress(records[i]); });
    }
    return records;
  }

  /// None if a mesh is damaged.
  Records copy(std::span<const Outdated> kept) {
    Records records;
    for (const auto& [id, group] : kept) {
      MeshRow row = group.node.triangles > 0 ? row_of(id, Level::kFull) : MeshRow();
      if (group.node.triangles > 0 && damage_in(row, node(id), Level::kFull)) return {};
      records.push_back({group, std::move(row.encoded)});
      if (!group.node.skin) continue;
      row = row_of(id, Level::kSkin);
      if (MeshPiece unused; damage_in_skin(row, node(id), unused)) return {};
      records.back().encoded_skin = std::move(row.encoded);
    }
    return records;
  }

  /// None if a tile that is too large for the square covers some of it.
  Records land(const Square& square, const IdSet& ids, const Rect& all) {
    const Vec2 corner = all.min + square.side_m() * Vec2(GridPoint{square.x, square.y, 0});
    const Rect area{corner, glm::min(corner + square.side_m(), all.max)};
    double uncovered = area.size().x * area.size().y;
    for (const ObjectId id : ids) uncovered -= node(id).bounds.size().x * node(id).bounds.size().y;
    if (std::abs(uncovered) > 1 || ids.size() == 1) return {};
    std::vector<Member> members;
    for (const ObjectId id : ids) {
      members.push_back({node(id).bounds, read(id, Level::kFull).value_or(Mesh{}),
                         is_group(id) ? store_.groups[group_index(id)].deviation.paint_m : 0, 0,
                         photograph_of(node(id))});
    }
    return {land_group(square, area, members, store_.ground)};
  }

 private:
  struct Members {
    std::vector<Member> all;
    /// The most wrong paint that any has from edits.
    double outdated_m = 0;
  };

  /// What is damaged is made up for: a group by its members, and an object by its stand-in.
  Members read_members(IdSet pending) {
    Members members;
    const auto read_coarsest = [&](ObjectId id) {
      return read(id, node(id).coarse ? Level::kCoarse : Level::kFull);
    };
    std::vector<std::optional<Mesh>> meshes(pending.size());
    parallel_for(pending.size(), std::min(threads_each_, 4U),
                 [&](std::size_t i) { meshes[i] = read_coarsest(pending[i]); });
    for (std::size_t i = 0; i < pending.size(); ++i) {
      const Object& own = node(pending[i]);
      std::optional<Mesh> mesh =
          i < meshes.size() ? std::move(meshes[i]) : read_coarsest(pending[i]);
      if (!is_group(pending[i])) {
        if (!mesh && own.coarse) mesh = read(pending[i], Level::kFull);
        members.all.push_back({own.bounds,
                               mesh ? std::move(*mesh) : stand_in_for(own, store_.ground, true),
                               error_of_coarsest(own)});
      } else if (const Group& group = store_.groups[group_index(pending[i])]; mesh) {
        members.all.push_back(
            {own.bounds, std::move(*mesh), unclustered_error_m(group), group.step_mm});
        members.outdated_m = std::max(members.outdated_m, group.deviation.paint_m);
      } else {
        pending.insert(pending.end(), group.members.begin(), group.members.end());
      }
    }
    return members;
  }

  const Object& node(ObjectId id) const {
    return is_group(id) ? store_.groups[group_index(id)].node : store_.objects[index_of(id)];
  }

  IdSet objects_under(IdSet ids) const {
    for (std::size_t i = 0; i < ids.size(); ++i) {
      if (is_group(ids[i]))
        std::ranges::copy(store_.groups[group_index(ids[i])].members, std::back_inserter(ids));
    }
    std::erase_if(ids, is_group);
    return ids;
  }

  Photographs photographs_of(const IdSet& objects, double error_m) {
    Photographs photographs(error_m);
    for (const ObjectId id : objects) {
      MeshPiece skinned;
      if (photographs.wants(node(id)) &&
          !damage_in_skin(row_of(id, Level::kSkin), node(id), skinned))
        photographs.add(node(id), skinned, std::bind_front(&Builder::texture_level, this));
    }
    return photographs;
  }

  std::optional<std::string> texture_level(ObjectId texture, Lod lod) {
    const std::scoped_lock lock(mutex_);
    return store_.texture_level(texture, lod);
  }

  /// With about as many texels as a PaintMap gives it squares. Empty if there is none.
  Image photograph_of(const Object& tile) {
    constexpr Lod kOver32Texels = 3;
    if (!tile.skin || tile.skin->sides.empty() || !store_.texture_level) return {};
    const Side& side = tile.skin->sides.front();
    const auto level =
        texture_level(side.texture, std::min(top_lod(side.texture_size), kOver32Texels));
    return level ? decode_texture(*level) : Image();
  }

  /// Nothing if it is damaged.
  std::optional<Mesh> read(ObjectId id, Level level) {
    Mesh mesh;
    if (node(id).triangles == 0) return mesh;
    if (damage_in(row_of(id, level), node(id), level, &mesh)) return std::nullopt;
    return mesh;
  }

  MeshRow row_of(ObjectId id, Level level) {
    const std::scoped_lock lock(mutex_);
    return {store_.encoded_mesh(id, level)};
  }

  ObjectId add(GroupRecord record, const IdSet& members) {
    if (store_.groups.size() >= kFirstGroupId)
      throw Error("the city has used all its {} group ids; import it anew", kFirstGroupId);
    record.group.members = members;
    for (const ObjectId member : members) record.group.node.bounds.add(node(member).bounds);
    const ObjectId id = group_id(store_.groups.size());
    store_.groups.push_back(record.group);
    store_.add(id, record);
    return id;
  }

  const GroupStore& store_;
  unsigned threads_each_ = 1;
  std::mutex mutex_;
};

void build_land(const GroupStore& store, const IdSet& tiles) {
  Box land;
  for (const ObjectId id : tiles) land.add(store.objects[index_of(id)].bounds);
  const Rect all = plan(land);
  Agenda agenda;
  for (const ObjectId id : tiles) {
    const Rect inner = plan(store.objects[index_of(id)].bounds).grown(-1);
    Square square = square_at(true, 1, inner.min - all.min);
    while (square != square_at(true, square.level, inner.max - all.min)) square = square.parent();
    agenda[square].push_back(id);
  }
  const GroupStore on_tiles{store.objects,      store.groups, {land.min.z, store.ground.terrain},
                            store.encoded_mesh, store.add,    store.progress,
                            store.texture_level};
  Builder builder(on_tiles);
  while (!agenda.empty()) {
    builder.do_level(agenda, level_to_hold(land), [&](const Square& square, const IdSet& ids) {
      return builder.land(square, ids, all);
    });
  }
}

void build_blocks(const GroupStore& store, Agenda agenda, int top_level,
                  const Kept& outdated = {}) {
  Builder builder(store);
  while (!agenda.empty()) {
    builder.do_level(agenda, top_level, [&](const Square& square, const IdSet& ids) {
      const auto old = outdated.find(square);
      Records kept = old != outdated.end() ? builder.copy(old->second) : Records();
      return kept.empty() ? builder.block(square, ids) : kept;
    });
  }
}

}  // namespace

Ground lowest_ground(std::span<const Object> objects, const CityInfo& info) {
  Ground ground = info.drawn_ground();
  for (const Object& object : objects) {
    if (object.kind == ObjectKind::kGround)
      ground.level = std::min(ground.level, object.bounds.min.z);
  }
  return ground;
}

bool is_land_tile(const Object& object, std::string_view name) {
  const Rect area = plan(object.bounds);
  return object.kind == ObjectKind::kGround && area.size().x * area.size().y > 0 &&
         glm::mod(area.min, Square::kLeastSideM) == Vec2(0) &&
         glm::mod(area.max, Square::kLeastSideM) == Vec2(0) &&
         name == fmt::format("ground/{:.0f}/{:.0f}", area.min.x, area.min.y);
}

void build_groups(const GroupStore& store, const IdSet& land_tiles) {
  if (!land_tiles.empty()) build_land(store, land_tiles);
  Box all;
  for (std::size_t i = 0; i < store.objects.size(); ++i) all.add(store.objects[i].bounds);
  const int top_level = std::max(level_to_hold(all) - 1, 0);
  Agenda agenda;
  for (std::uint32_t i = 0; i < store.objects.size(); ++i) {
    const Object& object = store.objects[i];
    if (!object.is_removed && !object.dense &&
        !std::ranges::binary_search(land_tiles, ObjectId{i}) && home_of(object).level <= top_level)
      agenda[home_of(object)].push_back(ObjectId{i});
  }
  build_blocks(store, std::move(agenda), top_level);
}

void regroup(const GroupStore& store, std::span<const ObjectId> removed,
             std::span<const ObjectId> added, Change& change) {
  int top_level = -1;
  for (std::size_t i = 0; i < store.groups.size(); ++i) {
    if (store.groups[i].is_block()) top_level = std::max(top_level, store.groups[i].square.level);
  }
  constexpr int kLevelsOfATown = 5;
  if (top_level < 0) top_level = kLevelsOfATown;
  Agenda agenda;
  std::map<Square, Patch, BottomUp> patches;
  Kept outdated;
  for (const std::span<const ObjectId> ids : {removed, added}) {
    for (const ObjectId id : ids) {
      const Object& object = store.objects[index_of(id)];
      for (Square s = home_of(object); s.level <= top_level && !object.dense; s = s.parent())
        patches[s].add(object.bounds);
    }
  }
  for (const auto& [square, patch] : patches) agenda[square];
  for (const ObjectId id : added) {
    const auto home = agenda.find(home_of(store.objects[index_of(id)]));
    if (home != agenda.end()) home->second.push_back(id);
  }
  for (std::size_t i = 0; i < store.groups.size(); ++i) {
    const Group& group = store.groups[i];
    const auto entry =
        !group.is_block() || group.node.is_removed ? agenda.end() : agenda.find(group.square);
    if (entry == agenda.end()) continue;
    entry->second.insert(entry->second.end(), group.members.begin(), group.members.end());
    std::vector<Outdated>& kept = outdated[group.square];
    std::optional<Group> own = outdated_by(group, patches[group.square]);
    if (own && (!group.is_roofscape() || !kept.empty())) {
      kept.push_back({group_id(i), std::move(*own)});
    } else {
      kept.clear();
    }
    store.groups.change(i).mark_removed();
    change.removed_groups.push_back(group_id(i));
  }
  for (auto& [square, members] : agenda) {
    std::erase_if(members, [&](ObjectId id) {
      return is_group(id) ? store.groups[group_index(id)].node.is_removed
                          : store.objects[index_of(id)].is_removed;
    });
  }
  const std::size_t before = store.groups.size();
  build_blocks(store, std::move(agenda), top_level, outdated);
  cut_out_of_patches(store, removed, change);
  for (std::size_t i = before; i < store.groups.size(); ++i)
    change.added_groups.push_back(group_id(i));
}

}  // namespace sightline
