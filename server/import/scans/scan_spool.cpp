#include "server/import/scans/scan_spool.h"

#include <fcntl.h>
#include <unistd.h>

#include "common/error.h"

namespace sightline {
namespace {

using Corner3 = std::array<std::uint32_t, 3>;

struct SpooledVertex {
  glm::ivec3 offset;
  Paint paint;
  glm::vec2 uv;
  Picture* picture;
};

/// Only a program's polygons need more than a fan.
bool has_simple_faces(const RawModel& model) {
  for (std::size_t loop = 0; loop < model.loops.size(); ++loop) {
    if (model.loops[loop].is_hole || model.corners_of(loop).size() > 4) return false;
  }
  return true;
}

/// Halves them across their longest way until each part is small.
void cut_up(const RawModel& model, std::span<Corner3> triangles, std::size_t parts,
            std::vector<std::span<Corner3>>& pieces) {
  if (parts <= 1) return pieces.push_back(triangles);
  const auto middle_of = [&](const Corner3& t) {
    return model.points[t[0]] + model.points[t[1]] + model.points[t[2]];
  };
  Box middles;
  for (const Corner3& t : triangles) middles.add(middle_of(t));
  const Vec3 size = middles.size();
  const int axis = size.z > std::max(size.x, size.y) ? 2 : size.x >= size.y ? 0 : 1;
  const std::size_t count = triangles.size() * (parts / 2) / parts;
  std::ranges::nth_element(triangles, triangles.begin() + static_cast<std::ptrdiff_t>(count), {},
                           [&](const Corner3& t) { return middle_of(t)[axis]; });
  cut_up(model, triangles.first(count), parts / 2, pieces);
  cut_up(model, triangles.subspan(count), parts - parts / 2, pieces);
}

}  // namespace

ScanSpool::~ScanSpool() {
  if (file_ >= 0) close(file_);
}

bool ScanSpool::offer(RawModel& model, CityPlan& plan) {
  const Model& about = model.about;
  const auto is_clear = [](const Paint& paint) { return paint.material == Material::kClearSheet; };
  if (about.is_classified || about.is_one_feature || !has_simple_faces(model) ||
      std::ranges::any_of(model.paints, is_clear))
    return false;
  double area = 0;
  double upright_area = 0;
  Vec3 sum{0};
  for (std::size_t loop = 0; loop < model.loops.size(); ++loop) {
    const Vec3 normal = model.normal_of(loop) / 2.0;
    if (!in_range(normal)) continue;
    sum += normal;
    area += glm::length(normal);
    upright_area += std::abs(normal.z) < 1e-4 * glm::length(normal) ? glm::length(normal) : 0;
  }
  // What was drawn by hand has walls that are just upright, or is closed, as a tree or a statue is.
  constexpr std::size_t kMostOfAStatue = 200'000;
  const bool is_closed = glm::length(sum) < 1e-3 * area && model.loops.size() < kMostOfAStatue;
  // A scrap says nothing by its shape. It is a crumb, or the corner of a tile, if it follows one.
  constexpr double kLargestScrapM2 = 20;
  const bool is_scrap = area < kLargestScrapM2 && !model.mappings.empty();
  has_taken_last_ =
      (is_scrap && has_taken_last_) || (area > 0 && upright_area <= 0.15 * area && !is_closed);
  if (!has_taken_last_) return false;

  triangles_ += model.corners.size() - std::min(model.corners.size(), 2 * model.loops.size());
  area_m2_ += area;
  upward_area_m2_ += sum.z;
  are_all_one_sided_ = are_all_one_sided_ && model.is_one_sided;
  plan_area_m2_ += model.loops.size() < kMostOfAStatue ? sum.z : area / 2;
  waiting_.push_back(std::move(model));
  if (file_ >= 0 || is_a_scan(false)) {
    for (const RawModel& waiting : std::exchange(waiting_, {})) spool(waiting, plan);
  }
  return true;
}

bool ScanSpool::is_a_scan(bool is_all_read) const {
  constexpr double kLargestTriangleM2 = 5;
  constexpr std::size_t kPlentyOfTriangles = 100'000;
  constexpr std::size_t kFewestTriangles = 3000;
  constexpr double kLeastGroundM2 = 5000;
  const bool is_large =
      triangles_ >= kPlentyOfTriangles ||
      (is_all_read && triangles_ >= kFewestTriangles && plan_area_m2_ > kLeastGroundM2);
  return is_large && area_m2_ < kLargestTriangleM2 * static_cast<double>(triangles_) &&
         std::abs(plan_area_m2_) > 0.1 * area_m2_;
}

std::vector<RawModel> ScanSpool::finish(CityPlan& plan) {
  if (is_a_scan(true)) {
    for (const RawModel& waiting : std::exchange(waiting_, {})) spool(waiting, plan);
  }
  numbers_ = {};
  make_index();
  return std::exchange(waiting_, {});
}

void ScanSpool::move(std::size_t layer, const GridPoint& shift) {
  for (Piece& piece : pieces_) {
    if (piece.layer == layer)
      piece.bounds = {to_metres(to_grid(piece.bounds.min) + shift),
                      to_metres(to_grid(piece.bounds.max) + shift)};
  }
  make_index();
}

void ScanSpool::make_index() {
  bounds_ = {};
  std::vector<Object> boxes;
  for (const Piece& piece : pieces_) {
    boxes.push_back({.bounds = piece.bounds});
    bounds_.add(piece.bounds);
  }
  if (!boxes.empty()) index_.emplace(std::move(boxes));
}

void ScanSpool::spool(const RawModel& model, CityPlan& plan) {
  const Rect district = plan.district.empty() ? Rect{} : bounds_of(plan.district.front());
  std::vector<Corner3> triangles;
  for (std::size_t loop = 0; loop < model.loops.size(); ++loop) {
    const auto corners = model.corners_of(loop);
    if (!std::ranges::all_of(corners, [&](std::uint32_t i) { return in_range(model.points[i]); })) {
      ++plan.notes["triangles skipped: a coordinate is not a number, or is out of range"];
    } else if (!corners.empty() &&
               (district.empty() || district.contains(model.points[corners[0]]))) {
      for (std::size_t i = 2; i < corners.size(); ++i)
        triangles.push_back({corners[0], corners[i - 1], corners[i]});
    }
  }
  if (triangles.empty()) return void(++plan.notes["features left out: beyond --bbox"]);
  std::vector<std::span<Corner3>> parts;
  cut_up(model, triangles, (triangles.size() - 1) / piece_triangles_ + 1, parts);
  numbers_.assign(model.points.size(), 0);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    write(model, parts[i],
          parts.size() > 1 ? fmt::format("{}#{}", model.about.name, i + 1) : model.about.name);
  }
}

void ScanSpool::write(const RawModel& model, std::span<const Corner3> triangles, std::string name) {
  std::vector<std::uint32_t> points;
  std::vector<std::uint16_t> indices;
  Box bounds;
  for (const Corner3& triangle : triangles) {
    for (const std::uint32_t point : triangle) {
      if (numbers_[point] == 0) {
        bounds.add(to_metres(to_grid(model.points[points.emplace_back(point)])));
        numbers_[point] = static_cast<std::uint32_t>(points.size());
      }
      indices.push_back(static_cast<std::uint16_t>(numbers_[point] - 1));
    }
  }
  if (glm::length(bounds.size()) > kMaxCitySideM)
    throw Error("has a mesh that is {:.0f} km across; check --crs and --unit",
                glm::length(bounds.size()) / 1000);
  std::vector<SpooledVertex> vertices;
  for (const std::uint32_t point : points) {
    numbers_[point] = 0;
    const Mapping mapping = model.mapping_of(point);
    vertices.push_back({to_grid(model.points[point]) - to_grid(bounds.min),
                        model.paints[point] != kUnpainted ? model.paints[point] : kInventedStone,
                        mapping.uv, in_range({mapping.uv, 0}) ? mapping.picture : nullptr});
  }
  pieces_.push_back({std::move(name), model.about.attributes, bounds, file_bytes_,
                     static_cast<std::uint32_t>(vertices.size()),
                     static_cast<std::uint32_t>(triangles.size()), model.about.layer});

  if (file_ < 0) {
    std::string path = (folder_ / ".sightline-XXXXXX").string();
    if ((file_ = mkostemp(path.data(), O_CLOEXEC)) >= 0) unlink(path.c_str());
  }
  for (auto bytes : {std::as_bytes(std::span(vertices)), std::as_bytes(std::span(indices))}) {
    for (ssize_t done = 0; !bytes.empty(); bytes = bytes.subspan(done), file_bytes_ += done) {
      if (file_ < 0 || (done = ::write(file_, bytes.data(), bytes.size())) <= 0)
        throw Error("cannot be kept in {} while it is imported: {}", folder_.string(),
                    last_system_error());
    }
  }
}

MappedMesh ScanSpool::load(std::size_t piece) const {
  const Piece& own = pieces_[piece];
  std::vector<SpooledVertex> vertices(own.vertices);
  std::vector<std::uint16_t> indices(std::size_t{3} * own.triangles);
  auto offset = static_cast<off_t>(own.offset);
  for (const auto bytes :
       {std::as_writable_bytes(std::span(vertices)), std::as_writable_bytes(std::span(indices))}) {
    if (pread(file_, bytes.data(), bytes.size(), offset) != std::ssize(bytes))
      throw Error("{}: cannot read the scan back: {}", folder_.string(), last_system_error());
    offset += std::ssize(bytes);
  }
  MappedMesh surface{{{}, {indices.begin(), indices.end()}}};
  surface.mesh.vertices.reserve(vertices.size());
  surface.mappings.reserve(vertices.size());
  const GridPoint origin = to_grid(own.bounds.min);
  for (const auto& [place, paint, uv, picture] : vertices) {
    surface.mesh.vertices.push_back({origin + GridPoint(place), paint});
    surface.mappings.push_back({picture, uv});
  }
  return surface;
}

std::vector<std::size_t> ScanSpool::near(const Rect& area) const {
  std::vector<std::size_t> found;
  for (const ObjectId id : index_.value().near(area, 0)) found.push_back(index_of(id));
  return found;
}

}  // namespace sightline
