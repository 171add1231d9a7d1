#include "server/edit/carry.h"

#include "server/edit/edit_transaction.h"
#include "server/edit/edited_names.h"
#include "server/edit/new_objects.h"
#include "server/edit/same_place.h"
#include "server/edit/unapplied_edits.h"

namespace sightline {
namespace {

/// By so much one terrain may differ from itself, when it is sampled on another lattice.
constexpr double kResamplingM = 1;

/// The bounds of all that is or was there, other than ground; or of the ground, if that is all.
Box built_up_area(const Scene& scene) {
  Box area;
  for (const Object& object : scene.objects()) {
    if (object.kind != ObjectKind::kGround) area.add(object.bounds);
  }
  return area.empty() ? land_of(scene) : area;
}

/// Cities that have no place on Earth all lie round one zero, so there the buildings must agree.
bool have_buildings_in_common(const Scene& old, const Scene& fresh) {
  const auto buildings_within = [](std::span<const Object> objects, const Box& area) {
    std::vector<Box> all;
    for (const Object& object : objects) {
      if (object.kind == ObjectKind::kBuilding && plan(area).overlaps(plan(object.bounds)))
        all.push_back(object.bounds);
    }
    return all;
  };
  const auto before = buildings_within(old.objects(), land_of(fresh));
  const auto after = buildings_within(fresh.objects(), land_of(old));
  const std::size_t common = std::ranges::count_if(before, [&](const Box& place) {
    return std::ranges::any_of(fresh.near(plan(place), 0),
                               [&](ObjectId id) { return is_same_place(place, fresh[id].bounds); });
  });
  return 4 * common >= std::min(before.size(), after.size());
}

/// A draft that edits are made in, one by one.
class Successor {
 public:
  explicit Successor(const std::filesystem::path& draft)
      : file_(draft),
        editor_(draft, CityEditor::Target::kDraft),
        imported_(std::make_shared<const Snapshot>(file_.load_scene(), file_.info(),
                                                   file_.load_streets(), EngineSettings{},
                                                   file_.load_history(), file_.grouped_at())),
        snapshot_(imported_),
        rebased_(file_.info().crs) {}

  bool is_of_the_place_of(const std::string& crs, const Scene& scene) {
    const auto area = rebased_(crs, built_up_area(scene));
    return area && plan(*area).overlaps(plan(built_up_area(imported_->scene()))) &&
           (crs != "local" || have_buildings_in_common(scene, imported_->scene()));
  }

  bool has(const std::string& crs, const std::string& name, const Box& place) {
    return std::ranges::any_of(places_named(file_, name, true),
                               [&](const Box& here) { return rebased_.agree(crs, place, here); });
  }

  /// Gives an obstacle to each that cannot be made. Several must all be additions.
  void make(std::span<StandingEdit> edits) {
    try {
      wire::Edit edit = rebased(edits.front());
      for (const StandingEdit& more : edits.subspan(1)) join(edit, rebased(more));
      EditTransaction transaction(editor_, *snapshot_);
      transaction.apply(edit.SerializeAsString());
      snapshot_ = std::move(transaction).commit();
      for (StandingEdit& made : edits) made.obstacle.clear();
    } catch (const sqlite::Fault&) {
      throw;
    } catch (const Error& error) {
      edits.front().obstacle = error.what();
      for (std::size_t i = 0; edits.size() > 1 && i < edits.size(); ++i) make(edits.subspan(i, 1));
    }
  }

 private:
  /// Throws Error, with the obstacle.
  wire::Edit rebased(const StandingEdit& standing) {
    const std::optional<Box> place = rebased_(standing.crs, standing.bounds());
    if (!place) throw Error("its place is outside the city");
    const double ground_z = ground_under(*place);
    wire::Edit edit = standing.edit;
    if (edit.has_add()) {
      if (standing.is_on_land && !plan(imported_->land()).contains(Vec2(place->centre())))
        throw Error("its place is outside the city");
      if (!editor_.named(standing.name()).empty()) throw Error("another object has that name");
      *edit.mutable_add() = shifted(edit.add(), shift_to(*place, ground_z, standing));
      return edit;
    }
    require_same_objects(standing, ground_z - standing.ground_z);
    if (edit.has_move()) {
      const Vec3 by = from_wire(edit.move().by(), "the move");
      const auto end =
          rebased_(standing.crs, Box{standing.bounds().min + by, standing.bounds().max + by});
      if (!end) throw Error("its place is outside the city");
      const double extra_climb_m = ground_under(*end) - ground_z - standing.climb_m;
      const Vec3 lift{0, 0, std::abs(extra_climb_m) > kResamplingM ? extra_climb_m : 0};
      *edit.mutable_move()->mutable_by() = to_wire(end->min - place->min + lift);
    }
    return edit;
  }

  double ground_under(const Box& box) const {
    return sightline::ground_under(plan(box), imported_->scene(), imported_->info(),
                                   imported_->land());
  }

  /// It keeps its height over the ground, unless it has heights of its own and the ground is the
  /// same.
  static GridPoint shift_to(const Box& place, double ground_z, const StandingEdit& standing) {
    const auto level_of = [](double z) { return std::floor(z * kGridPerMetre + 1e-6); };
    const bool stands = std::abs(place.min.z - standing.ground_z) < 2 / kGridPerMetre;
    GridPoint shift = to_grid(place.min - standing.bounds().min);
    if (stands || std::abs(ground_z - standing.ground_z) > kResamplingM)
      shift.z = static_cast<std::int64_t>(level_of(ground_z) - level_of(standing.ground_z));
    return shift;
  }

  void require_same_objects(const StandingEdit& standing, double lift_m) {
    const IdSet named = editor_.named(standing.name());
    if (named.empty()) throw Error("no object has that name");
    const Scene& fresh = imported_->scene();
    for (const ObjectId id : named) {
      const auto was_there = [&](const Box& before) {
        const std::optional<Box> place = rebased_(standing.crs, before);
        const Box& bounds = snapshot_->scene()[id].bounds;
        if (!place || !is_same_place(*place, bounds)) return false;
        // The storeys of one house may be objects, and have exchanged their names.
        const auto misfit = [&](const Box& box) {
          const Vec3 lift{0, 0, lift_m};
          return glm::distance(box.min, place->min + lift) +
                 glm::distance(box.max, place->max + lift);
        };
        return std::ranges::none_of(fresh.near(plan(*place), 0), [&](ObjectId rival) {
          return fresh[rival].kind != ObjectKind::kGround &&
                 !std::ranges::binary_search(named, rival) &&
                 is_same_place(*place, fresh[rival].bounds) &&
                 misfit(fresh[rival].bounds) < misfit(bounds) / 2 - 0.1;
        });
      };
      if (std::ranges::none_of(standing.places, was_there))
        throw Error("the object of that name is in another place");
    }
  }

  static wire::Addition shifted(const wire::Addition& addition, const GridPoint& shift) {
    const TextureRecords textures = textures_of(addition);
    wire::Addition result;
    for (const wire::NewObject& object : addition.objects()) {
      ObjectRecord record = from_wire(object, textures);
      translate(record, shift);
      append(result, record, false);
    }
    return result;
  }

  static void join(wire::Edit& edit, wire::Edit more) {
    wire::Addition& all = *edit.mutable_add();
    for (wire::NewObject& object : *more.mutable_add()->mutable_objects()) {
      for (std::uint32_t& place : *object.mutable_textures()) place += all.textures_size();
      const auto is_namesake = [&](const wire::NewObject& other) {
        return other.name() == object.name();
      };
      if (std::ranges::any_of(all.objects(), is_namesake)) throw Error("two have one name");
    }
    all.MergeFrom(more.add());
  }

  CityFile file_;
  CityEditor editor_;
  std::shared_ptr<const Snapshot> imported_;
  std::shared_ptr<const Snapshot> snapshot_;
  Rebasing rebased_;
};

/// Each edit mends the groups above it, so thousands of additions are made in a hundred edits.
void make_all(std::span<StandingEdit> edits, Successor& successor,
              const GroupingProgress& progress) {
  // Removals come first, as they free names.
  const auto adds_nothing = [](const StandingEdit& standing) { return !standing.edit.has_add(); };
  const std::size_t additions =
      edits.end() - std::stable_partition(edits.begin(), edits.end(), adds_nothing);
  for (std::size_t done = 0; done < edits.size();) {
    if (progress) progress("carrying edits over", done, edits.size());
    const std::size_t count =
        std::min(edits[done].edit.has_add() ? additions / 100 + 1 : 1, edits.size() - done);
    successor.make(edits.subspan(done, count));
    done += count;
  }
}

/// What was unapplied, and has been added by hand since, goes on as that addition has.
bool has_been_made_since(const StandingEdit& standing, const CityFile& file,
                         const EditedNames& edited) {
  const auto past = edited.names.find(standing.name());
  if (!standing.edit.has_add() || past == edited.names.end() || !past->second.was_added)
    return false;
  Rebasing rebased(file.info().crs);
  return std::ranges::any_of(places_named(file, standing.name(), true), [&](const Box& here) {
    return rebased.agree(standing.crs, standing.places.front(), here);
  });
}

/// Those that are applied, and then the others.
std::vector<StandingEdit> edits_to_carry(const std::filesystem::path& old, Successor& successor) {
  try {
    CityFile file(old);
    const Scene scene = file.load_scene();
    const std::string& crs = file.info().crs;
    if (successor.is_of_the_place_of(crs, scene)) {
      std::vector<StandingEdit> edits =
          applied_edits(file, scene, std::bind_front(&Successor::has, &successor, crs));
      const EditedNames edited = EditedNames::of(file.database());
      for (StandingEdit& standing : read_unapplied_edits(file.database())) {
        if (!has_been_made_since(standing, file, edited)) edits.push_back(std::move(standing));
      }
      return edits;
    }
  } catch (const Error& error) {
    throw Error("{}: its edits cannot be read ({}); write to another file, or give --discard-edits",
                old.string(), error.what());
  }
  throw Error(
      "{}: is another place than these sources, and has edits, which would be lost; write to "
      "another file, or give --discard-edits",
      old.string());
}

}  // namespace

CarriedEdits carry_edits(const std::filesystem::path& old, const Pedigree& pedigree,
                         const std::filesystem::path& draft, const ChooseAttributes& choose,
                         const GroupingProgress& progress) {
  std::vector<StandingEdit> edits;
  if (pedigree.edit_count() > 0) {
    Successor successor(draft);
    edits = edits_to_carry(old, successor);
    for (StandingEdit& standing : edits) {
      if (!standing.edit.has_add()) continue;
      for (wire::NewObject& object : *standing.edit.mutable_add()->mutable_objects())
        object.set_attributes(choose(object.attributes()));
    }
    make_all(edits, successor, progress);
  }

  const std::size_t applied =
      std::erase_if(edits, [](const StandingEdit& standing) { return standing.obstacle.empty(); });
  const sqlite::Database database(draft, sqlite::Database::Access::kWrite, old.string());
  database.execute("PRAGMA journal_mode = OFF; BEGIN");
  insert_unapplied_edits(database, edits);
  pedigree.hand_down_to(database);
  database.execute("COMMIT");
  return {applied, std::move(edits)};
}

}  // namespace sightline
