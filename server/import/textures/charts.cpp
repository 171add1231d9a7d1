#include "server/import/textures/charts.h"

namespace sightline {
namespace {

/// A chart grows no further. Its texture then arrives quickly, and is not kept for one corner.
constexpr double kLongestTexels = 1024;
constexpr double kSmallM2 = 4;

class ChartFinder {
 public:
  explicit ChartFinder(const MappedMesh& surface)
      : surface_(surface),
        mesh_(surface.mesh),
        is_taken_(mesh_.triangle_count()),
        users_(mesh_.vertices.size()) {
    for (std::uint32_t i = 0; i < mesh_.indices.size(); ++i)
      users_[mesh_.indices[i]].push_back(i / 3);
  }

  bool is_taken(std::uint32_t t) const { return is_taken_[t]; }

  UvChart grow(std::uint32_t seed, const Picture& picture, std::shared_ptr<const Image> pixels) {
    UvChart chart{&picture, std::move(pixels)};
    chart.is_clear = mesh_.corner(seed, 0).paint.material == Material::kClearSheet;
    add(chart, seed);
    for (std::size_t next = 0; next < chart.triangles.size(); ++next) {
      for (std::size_t i = 0; i < 3; ++i) {
        for (const std::uint32_t t :
             users_[mesh_.indices[3 * std::size_t{chart.triangles[next]} + i]]) {
          if (!is_taken_[t] && may_join(chart, t)) add(chart, t);
        }
      }
    }
    const glm::bvec2 repeats{picture.wrapping().repeats_u, picture.wrapping().repeats_v};
    chart.tile = glm::floor(chart.uv.min + kOvershoot) * Vec2(repeats);
    chart.uv = {chart.uv.min - chart.tile, chart.uv.max - chart.tile};
    return chart;
  }

 private:
  /// The small triangles of a scan face every way, so they may turn further.
  bool may_join(const UvChart& chart, std::uint32_t t) const {
    const Vec3 area = mesh_.area_vector(t);
    const double least_cosine = glm::length(area) > kSmallM2 / 2 ? 0.85 : 0.3;
    if (surface_.picture_of(t) != chart.picture ||
        glm::dot(area, chart.area_vector) <
            least_cosine * glm::length(area) * glm::length(chart.area_vector))
      return false;
    Rect uv = chart.uv;
    for (const Vec2& corner : surface_.uv_of(t)) uv.add(corner);
    const Vec2 limit = glm::max(kLongestTexels / Vec2(chart.pixels->size), 1.05 * chart.uv.size());
    return chart.picture->is_shared() || glm::all(glm::lessThanEqual(uv.size(), limit));
  }

  void add(UvChart& chart, std::uint32_t t) {
    is_taken_[t] = true;
    chart.triangles.push_back(t);
    chart.area_vector += mesh_.area_vector(t);
    chart.area_m2 += glm::length(mesh_.area_vector(t));
    for (int i = 0; i < 3; ++i) {
      chart.uv.add(surface_.mapping(t, i).uv);
      chart.bounds.add(to_metres(mesh_.corner(t, i).position));
    }
  }

  const MappedMesh& surface_;
  const Mesh& mesh_;
  std::vector<bool> is_taken_;
  std::vector<std::vector<std::uint32_t>> users_;
};

/// Which face of a cube it is most like.
int direction_of(const UvChart& chart) {
  const Vec3 size = glm::abs(chart.area_vector);
  const int axis = size.z >= std::max(size.x, size.y) ? 2 : size.x >= size.y ? 0 : 1;
  return 2 * axis + (chart.area_vector[axis] < 0 ? 1 : 0);
}

using Charts = std::vector<const UvChart*>;

/// The higher `thrift` is, the fewer.
std::vector<Charts> sides_with(std::span<const UvChart> charts, int thrift) {
  std::vector<Charts> sides;
  std::map<std::pair<const Picture*, int>, std::size_t> side_of_picture;
  std::map<std::pair<bool, int>, Charts> pools;
  for (const UvChart& chart : charts) {
    const int direction = thrift < 3 ? direction_of(chart) : 0;
    if (chart.takes_whole()) {
      const auto [entry, is_new] =
          side_of_picture.try_emplace({chart.picture, direction}, sides.size());
      (is_new ? sides.emplace_back() : sides[entry->second]).push_back(&chart);
    } else if (chart.area_m2 >= kSmallM2 && sides.size() < (std::size_t{100} >> thrift)) {
      sides.push_back({&chart});
    } else {
      pools[{chart.is_clear, direction}].push_back(&chart);
    }
  }
  for (auto& [key, pool] : pools) add_pools(std::move(pool), std::ldexp(512 * 512, thrift), sides);
  return sides;
}

}  // namespace

void add_pools(Charts charts, double most_texels, std::vector<Charts>& sides) {
  double texels = 0;
  Box bounds;
  for (const UvChart* chart : charts) {
    texels += 1.0 * (chart->size().x + 4) * (chart->size().y + 4);
    bounds.add(chart->bounds);
  }
  if (texels <= most_texels || charts.size() == 1) return sides.push_back(std::move(charts));
  const int axis = bounds.size().x >= bounds.size().y ? 0 : 1;
  std::ranges::stable_sort(charts, {},
                           [&](const UvChart* chart) { return chart->bounds.centre()[axis]; });
  const auto middle = charts.begin() + std::ssize(charts) / 2;
  add_pools({charts.begin(), middle}, most_texels, sides);
  add_pools({middle, charts.end()}, most_texels, sides);
}

Picture* MappedMesh::picture_of(std::size_t triangle) const {
  Picture* picture = mapping(triangle, 0).picture;
  return mapping(triangle, 1).picture == picture && mapping(triangle, 2).picture == picture
             ? picture
             : nullptr;
}

UvTriangle MappedMesh::uv_of(std::size_t triangle) const {
  return {mapping(triangle, 0).uv, mapping(triangle, 1).uv, mapping(triangle, 2).uv};
}

void MappedMesh::map(std::span<const std::uint32_t> triangles, Picture& picture,
                     const std::function<Vec2(const Vec3&)>& uv_at) {
  mappings.resize(mesh.vertices.size());
  std::unordered_map<std::uint32_t, std::uint32_t> copies;
  for (const std::size_t t : triangles) {
    for (std::uint32_t& index : std::span(mesh.indices).subspan(3 * t, 3)) {
      const auto [copy, is_new] = copies.try_emplace(index, mesh.vertices.size());
      if (is_new) {
        const Vertex vertex = mesh.vertices[index];
        mesh.vertices.push_back(vertex);
        mappings.push_back({&picture, uv_at(to_metres(vertex.position))});
      }
      index = copy->second;
    }
  }
}

bool UvChart::takes_whole() const {
  return picture->is_shared() || std::min(uv.min.x, uv.min.y) < -kOvershoot ||
         std::max(uv.max.x, uv.max.y) > 1 + kOvershoot;
}

glm::ivec2 UvChart::first_texel() const {
  return glm::clamp(glm::ivec2(uv.min * Vec2(pixels->size) + 0.01), {0, 0}, pixels->size - 1);
}

glm::ivec2 UvChart::size() const {
  const glm::ivec2 end = glm::ceil(uv.max * Vec2(pixels->size) - 0.01);
  return glm::clamp(end, first_texel() + 1, pixels->size) - first_texel();
}

std::vector<UvChart> charts_of(const MappedMesh& surface) {
  std::vector<std::pair<double, std::uint32_t>> seeds;
  for (std::uint32_t t = 0; t < surface.mesh.triangle_count(); ++t) {
    if (surface.picture_of(t) != nullptr)
      seeds.emplace_back(-glm::length(surface.mesh.area_vector(t)), t);
  }
  std::ranges::sort(seeds);
  ChartFinder finder(surface);
  std::vector<UvChart> charts;
  for (const auto& [smallness, t] : seeds) {
    const Picture& picture = *surface.picture_of(t);
    if (auto pixels = finder.is_taken(t) ? nullptr : picture.pixels())
      charts.push_back(finder.grow(t, picture, std::move(pixels)));
  }
  std::ranges::stable_sort(charts, std::greater{}, &UvChart::area_m2);
  return charts;
}

std::vector<Charts> sides_from(std::span<const UvChart> charts) {
  constexpr int kMostThrift = 8;
  std::vector<Charts> sides = sides_with(charts, 0);
  for (int thrift = 1; sides.size() > kMaxSides && thrift <= kMostThrift; ++thrift)
    sides = sides_with(charts, thrift);
  if (sides.size() <= kMaxSides) return sides;
  charts.front().picture->note(fmt::format(
      "objects with over {} shared images; the smallest surfaces have a plain colour", kMaxSides));
  sides.resize(kMaxSides);
  return sides;
}

}  // namespace sightline
