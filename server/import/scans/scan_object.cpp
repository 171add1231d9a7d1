#include "server/import/scans/scan_object.h"

#include <bit>
#include <numeric>

#include "server/import/scans/dense_node.h"
#include "server/import/scans/scan_spool.h"
#include "server/import/scans/seams.h"
#include "server/import/seating.h"
#include "server/import/textures/side_texture.h"
#include "server/levels/baking/projected_charts.h"

namespace sightline {
namespace {

/// Charts are found along shared vertices, and some files give each corner its own.
void share_vertices(MappedMesh& surface) {
  const std::vector<std::uint32_t> places = surface.mesh.places();
  std::vector<std::uint32_t> same(places.size());
  std::vector<std::uint32_t> next_there(places.size(), ~0U);
  for (std::uint32_t i = 0; i < places.size(); ++i) {
    std::uint32_t other = places[i];
    for (; other != i && surface.mappings[other] != surface.mappings[i]; other = next_there[other])
      next_there[other] = std::min(next_there[other], i);
    same[i] = other;
  }
  for (std::uint32_t& index : surface.mesh.indices) index = same[index];
}

std::vector<std::vector<const UvChart*>> sides_by_facing(std::span<const UvChart> charts) {
  constexpr double kMostTexels = 1024 * 1024;
  std::vector<std::vector<const UvChart*>> sides;
  std::array<std::vector<const UvChart*>, kFacingKinds> pools;
  std::array<double, kFacingKinds> texels{};
  for (const UvChart& chart : charts) {
    if (chart.takes_whole()) return sides_from(charts);
    const int kind = facing_kind_of(chart.area_vector, chart.area_m2);
    pools[kind].push_back(&chart);
    texels[kind] += 1.0 * chart.size().x * chart.size().y;
  }
  for (int kind = 0; kind < kFacingKinds; ++kind) {
    if (kind + 1 < kFacingKinds && texels[kind] < kFewestTexelsOfASide) {
      pools.back().insert(pools.back().end(), pools[kind].begin(), pools[kind].end());
    } else if (!pools[kind].empty()) {
      add_pools(std::move(pools[kind]), kMostTexels, sides);
    }
  }
  return sides.size() <= kMaxSides ? sides : sides_from(charts);
}

/// Gives the charts a side, and their vertices the colours that they have in it.
void add_side(const MappedMesh& surface, std::span<const UvChart* const> charts, DenseMesh& dense,
              TextureRecords& textures, std::vector<glm::vec4>& colours) {
  const SideTexture texture = texture_of_side(surface, charts);
  const Vec2 steps = Vec2(texture.record->size) * (1.0 * DenseMesh::kStepsEachTexel);
  glm::vec4 all{0};
  for (std::size_t i = 0; i < charts.size(); ++i) {
    const Image& image = *charts[i]->pixels;
    for (const std::size_t t : charts[i]->triangles) {
      dense.chart_of[t] = static_cast<std::uint32_t>(dense.charts.size());
      const UvTriangle uv = surface.uv_of(t);
      const glm::ivec2 at = glm::min(
          glm::ivec2(glm::fract((uv[0] + uv[1] + uv[2]) / 3.0) * Vec2(image.size)), image.size - 1);
      const glm::vec4 colour{glm::vec3(image.at(at.x, at.y)), 1};
      all += colour;
      for (std::size_t k = 0; k < 3; ++k) {
        const Vec2 place = (uv[k] * texture.fits[i].scale + texture.fits[i].shift) * steps;
        dense.places[3 * t + k] = glm::round(glm::clamp(place, -1.0 * kMaxUv, 1.0 * kMaxUv));
        colours[surface.mesh.indices[3 * t + k]] += colour;
      }
    }
  }
  dense.charts.push_back(
      {DenseMesh::Chart::Kind::kMapped, static_cast<std::uint8_t>(textures.size())});
  dense.sides.push_back({texture.record->size, all / all.w});
  textures.push_back(texture.record);
}

DenseMesh dressed(MappedMesh surface, bool is_one_sided, TextureRecords& textures) {
  share_vertices(surface);
  const std::vector<UvChart> charts = charts_of(surface);
  DenseMesh dense{.charts = {{}}, .origin = surface.mesh.vertices[0].position};
  dense.chart_of.resize(surface.mesh.triangle_count());
  dense.places.resize(charts.empty() ? 0 : surface.mesh.indices.size());
  std::vector<glm::vec4> colours(surface.mesh.vertices.size(), glm::vec4(0));
  for (const std::vector<const UvChart*>& side : sides_by_facing(charts))
    add_side(surface, side, dense, textures, colours);
  if (std::ranges::count(dense.chart_of, 0) == 0)
    dense.charts[0].kind = DenseMesh::Chart::Kind::kCore;

  // Colours that were measured are lit already, as a photograph is.
  const bool is_lit = !charts.empty() || surface.mesh.vertices[0].paint != kInventedStone;
  const Material photo = is_one_sided ? Material::kPhoto : Material::kPhotoSheet;
  dense.mesh = std::move(surface.mesh);
  for (std::size_t i = 0; i < colours.size(); ++i) {
    Paint& paint = dense.mesh.vertices[i].paint;
    if (const Texel mean = colours[i] / std::max(colours[i].w, 1.0F); mean.a > 0)
      paint = {mean.r, mean.g, mean.b};
    paint.material = is_lit ? photo : Material::kSheet;
  }
  return dense;
}

}  // namespace

ScanObjects::ScanObjects(const CityPlan& plan, const Progress& progress)
    : plan_(plan), solids_(find_scan_solids(plan, progress)) {}

ScanObjects::Border ScanObjects::border(std::size_t piece) const {
  std::unique_lock lock(mutex_);
  if (const Border* known = borders_.find(piece)) return *known;
  lock.unlock();
  Border found =
      std::make_shared<const std::vector<GridPoint>>(border_of(plan_.scan->load(piece).mesh));
  lock.lock();
  borders_.insert(piece, found, found->size() * sizeof(GridPoint));
  return found;
}

/// A vertex that is all but on one of an earlier piece moves there.
void ScanObjects::close_seams(std::size_t piece, Mesh& mesh) const {
  const double reach_m = std::min(plan_.scan->edge_m() / 16, 0.03);
  const Box around = plan_.scan->pieces()[piece].bounds.grown(reach_m);
  NearPoints earlier(to_grid(reach_m));
  std::vector<std::size_t> others = plan_.scan->near(plan(around));
  std::erase_if(others, [&](std::size_t other) { return other >= piece; });
  for (const std::size_t other : others) {
    for (const Border points = border(other); const GridPoint& p : *points) {
      if (around.contains(to_metres(p))) earlier.add(p, static_cast<std::uint32_t>(other));
    }
  }
  std::unordered_map<GridPoint, GridPoint, GridPointHash> moves;
  for (const Border points = border(piece); const GridPoint& p : *points) {
    auto target = earlier.nearest(p);
    // That one has moved too, if a yet earlier piece meets them there.
    while (const auto further =
               target ? earlier.nearest(target->first,
                                        [&](std::uint32_t other) { return other < target->second; })
                      : std::nullopt)
      target = further;
    if (target) moves[p] = target->first;
  }
  for (Vertex& vertex : mesh.vertices) {
    if (const auto move = moves.find(vertex.position); move != moves.end())
      vertex.position = move->second;
  }
}

ObjectRecord ScanObjects::object(std::size_t piece) const {
  MappedMesh surface = plan_.scan->load(piece);
  close_seams(piece, surface.mesh);
  // A few millimetres are far finer than any scan, and save a fifth of its bytes.
  const auto step = static_cast<std::int64_t>(std::bit_floor(static_cast<std::uint64_t>(
      std::clamp<std::int64_t>(to_grid(plan_.scan->edge_m() / 32), 1, 4))));
  const std::int64_t floor = to_grid(plan_.info.ground_z - kTerrainWallM) + step;
  for (auto& [position, paint] : surface.mesh.vertices) {
    position.z = std::max(position.z, floor);
    position = (position + step / 2) & -step;
  }

  const ScanSpool::Piece& about = plan_.scan->pieces()[piece];
  ObjectRecord record{.attributes = about.attributes};
  const std::span<const Occluder> cores =
      plan_.finds_occluders ? solids_[piece].cores : std::span<const Occluder>();
  DenseNode made = finish_dense(
      dressed(std::move(surface), plan_.scan->is_one_sided(), record.textures), cores, true);
  if (made.node.triangles == 0) return {};
  record.name = about.name;
  record.encoded_mesh = std::move(made.encoded_mesh);
  Object& object = record.object = std::move(made.node);
  object.occluders.assign(cores.begin(), cores.end());
  object.dense = std::make_shared<const DenseInfo>(
      DenseInfo{object.dense->skinned_vertices, solids_[piece].obstacles});
  constexpr double kLowM = 0.5;
  if (object.bounds.max.z < plan_.info.ground().range_over(plan(object.bounds)).second + kLowM &&
      object.obstacles().empty())
    object.kind = ObjectKind::kGround;
  return record;
}

}  // namespace sightline
