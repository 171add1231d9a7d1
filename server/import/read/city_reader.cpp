#include "server/import/read/city_reader.h"

#include <unordered_set>

#include "common/codec/polygon_codec.h"
#include "server/import/models/settle_models.h"
#include "server/import/read/placement.h"
#include "server/import/scans/orientation.h"
#include "server/import/scans/scan_ground.h"
#include "server/import/scans/scan_spool.h"
#include "server/levels/grouping.h"
#include "server/scene/damage.h"

namespace sightline {
namespace {

/// Pictures read from it, on any thread, for as long as the plan lasts.
struct SharedFile {
  explicit SharedFile(const std::filesystem::path& path) : file(path) {}

  CityFile file;
  std::mutex mutex;
};

class CityReader {
 public:
  CityReader(const std::filesystem::path& path, CityPlan& plan)
      : shared_(std::make_shared<SharedFile>(path)), scene_(file().load_scene()), plan_(plan) {
    find_cores();
  }

  CityFile& file() const { return shared_->file; }
  const Scene& scene() const { return scene_; }

  /// Nothing if it is damaged, or was removed and then compacted away.
  std::optional<RawModel> model_of(ObjectId id, bool keeps_cores) {
    const Object& object = scene_[id];
    MeshPiece piece;
    if (object.skin
            ? damage_in_skin(read_mesh_row(file(), id, Level::kSkin), object, piece)
            : damage_in(read_mesh_row(file(), id, Level::kFull), object, Level::kFull, &piece.mesh))
      return std::nullopt;
    const Mesh& mesh = piece.mesh;
    RawModel model{
        {.name = file().name(id), .kind = object.kind, .attributes = file().attributes(id)}};
    model.about.is_one_feature = !model.about.attributes.empty();
    const bool is_painted = object.skin || has_many_paints(mesh);
    for (std::size_t i = 0; i < mesh.vertices.size(); ++i) {
      const SkinVertex own = object.skin ? piece.skin.vertices[i] : SkinVertex();
      model.add_point(to_metres(mesh.vertices[i].position),
                      is_painted || keeps_cores ? mesh.vertices[i].paint : kUnpainted,
                      {own.side > 0 ? picture_of(object.skin->sides[own.side - 1]) : nullptr,
                       Vec2(own.uv) / kUvUnits, glm::vec3(own.normal) / 127.0F, own.tint});
    }
    std::unordered_set<GridPoint, GridPointHash> corners;
    if (const auto own = corners_of_cores_.find(id); own != corners_of_cores_.end() && !keeps_cores)
      corners.insert(own->second.begin(), own->second.end());
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      const auto triangle = std::span(mesh.indices).subspan(3 * t, 3);
      if (std::ranges::all_of(triangle,
                              [&](auto i) { return corners.contains(mesh.vertices[i].position); }))
        continue;
      model.corners.insert(model.corners.end(), triangle.begin(), triangle.end());
      model.close_loop();
    }
    return model;
  }

 private:
  /// Otherwise its paint was invented: one for the surface, and one for what was taken for ground.
  static bool has_many_paints(const Mesh& mesh) {
    std::vector<Paint> paints;
    for (std::size_t i = 0; i < mesh.vertices.size() && paints.size() <= 2; ++i) {
      if (std::ranges::count(paints, mesh.vertices[i].paint) == 0)
        paints.push_back(mesh.vertices[i].paint);
    }
    return paints.size() > 2;
  }

  /// From the file, as the scene has none for an object that an edit has removed.
  void find_cores() {
    sqlite::Statement row(file().database(),
                          "SELECT object, bottom_mm, top_mm, footprint FROM prisms WHERE role = ?");
    for (row.with(static_cast<int>(PrismRole::kOccluder)); row.step();) {
      std::vector<GridPoint>& corners = corners_of_cores_[static_cast<ObjectId>(row.integer(0))];
      for_each_edge(decode_polygon(row.bytes(3)), [&](const Vec2& p, const Vec2&) {
        for (const int column : {1, 2})
          corners.emplace_back(to_grid(p.x), to_grid(p.y), row.integer(column));
      });
    }
  }

  Picture* picture_of(const Side& side) {
    return plan_.pictures->find(std::to_string(texture_index(side.texture)), [&] {
      return plan_.pictures->add([shared = shared_, side] {
        const std::scoped_lock lock(shared->mutex);
        auto texture = find_texture(shared->file.database(), side);
        return texture ? texture : throw Error("are damaged");
      });
    });
  }

  std::shared_ptr<SharedFile> shared_;
  Scene scene_;
  CityPlan& plan_;
  std::map<ObjectId, std::vector<GridPoint>> corners_of_cores_;
};

bool may_be_rough(const Object& object) {
  return object.kind != ObjectKind::kTree && !(object.coarse && object.coarse->lacks_only_facades);
}

/// Those releases turned a tile over if it faced downwards on the whole, as one under an arch does.
std::vector<bool> turned_over(const CityReader& city, std::size_t object_count) {
  Orientation orientation;
  for (ObjectId id{0}; index_of(id) < object_count; id = ObjectId{index_of(id) + 1}) {
    Mesh mesh;
    if (may_be_rough(city.scene()[id]))
      damage_in(read_mesh_row(city.file(), id, Level::kFull), city.scene()[id], Level::kFull,
                &mesh);
    orientation.add(mesh);
  }
  return orientation.strays();
}

/// What a map or a raster has given is not in the models, and could not be made again.
bool has_other_sources(const CityReader& city, const IdSet& land, const Rect& models) {
  constexpr double kOwnMarginM = 400;
  const Rect own = models.grown(kOwnMarginM);
  const auto is_given = [&](ObjectId tile) {
    const Rect area = plan(city.scene()[tile].bounds);
    return city.scene()[tile].skin || !own.contains(area.min) || !own.contains(area.max);
  };
  return std::ranges::any_of(land, is_given) ||
         std::ranges::any_of(std::array{"streets", "landmarks", "facades"}, [&](const char* table) {
           return city.file().database().has_rows(table);
         });
}

}  // namespace

StoredScan read_stored_scan(const std::filesystem::path& city, std::size_t object_count) {
  CityPlan plan;
  CityReader reader(city, plan);
  const Scene& scene = reader.scene();
  if (scene.has_scan()) return {};
  plan.info = {reader.file().info().crs, reader.file().info().attribution};
  plan.scan =
      std::make_shared<ScanSpool>(absolute(city).parent_path(), ScanSpool::kMostTrianglesOfAPiece);
  const std::vector<bool> is_turned = turned_over(reader, object_count);
  IdSet land;
  IdSet others;
  Rect area;
  bool lacks_some = false;
  // Surveyed ground is rough too, so most of what stands on the ground must be.
  std::int64_t rough_less_smooth = 0;
  for (ObjectId id{0}; index_of(id) < object_count; id = ObjectId{index_of(id) + 1}) {
    const Object& object = scene[id];
    const std::string name = reader.file().name(id);
    if (name.starts_with("foundations/")) continue;  // They are made again, where need be.
    if (is_land_tile(object, name)) {
      land.push_back(id);
      continue;
    }
    area.add(sightline::plan(object.bounds));
    std::optional<RawModel> model =
        may_be_rough(object) ? reader.model_of(id, false) : std::nullopt;
    lacks_some = lacks_some || (may_be_rough(object) && !model);
    if (model && is_turned[index_of(id)]) model->turn_inside_out();
    const bool is_rough = model && plan.scan->offer(*model, plan);
    if (!is_rough) others.push_back(id);
    if (object.kind != ObjectKind::kGround)
      rough_less_smooth += std::int64_t{object.triangles} * (is_rough ? 1 : -1);
  }
  if (rough_less_smooth <= 0 || !plan.scan->finish(plan).empty() || plan.scan->pieces().empty())
    return {};
  if (lacks_some) return {{}, "compaction has dropped parts that edits had moved or removed"};
  if (has_other_sources(reader, land, area)) return {{}, "it has a map or a raster too"};

  const ImportOptions options;
  for (const ObjectId id : others) {
    RawModel model = reader.model_of(id, true).value();
    model.about.is_one_feature = true;
    add_placed(std::move(model), {city, options, plan});
  }
  fit_ground_to_scan(plan);
  ground_models(plan);
  find_occluders(plan, true, {});
  return {std::move(plan)};
}

}  // namespace sightline
