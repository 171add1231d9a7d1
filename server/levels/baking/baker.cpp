#include "server/levels/baking/baker.h"

#include <glm/mat3x3.hpp>
#include <glm/matrix.hpp>

#include <algorithm>
#include <numeric>
#include <utility>

#include "server/levels/baking/projected_charts.h"

namespace sightline {
namespace {

using Corners3 = std::array<glm::vec3, 3>;

/// A texel so far outside a chart's triangles is still painted, as filtering reads it.
constexpr float kGutter = 1.2F;
constexpr std::uint32_t kNoSource = ~0U;

float cross2(const glm::vec2& a, const glm::vec2& b) {
  return a.x * b.y - a.y * b.x;
}

/// Calls `visit(x, y, weights)` for each texel of `size` whose middle is within `margin` of the box
/// round a triangle.
template <typename Visit>
void for_each_texel(const Corners3& t, float margin, const glm::ivec2& size, const Visit& visit) {
  const glm::vec2 low = glm::min(t[0], glm::min(t[1], t[2])) - margin - 0.5F;
  const glm::vec2 high = glm::max(t[0], glm::max(t[1], t[2])) + margin - 0.5F;
  const glm::ivec2 first = glm::ceil(glm::max(low, 0.0F));
  const glm::ivec2 last = glm::floor(glm::min(high, glm::vec2(size - 1)));
  if (first.x > last.x || first.y > last.y) return;
  const glm::vec2 to_b = t[1] - t[0];
  const glm::vec2 to_c = t[2] - t[0];
  const float area = cross2(to_b, to_c);
  const float scale = 1 / (std::abs(area) > 1e-6F ? area : 1e-6F);
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) {
      const glm::vec2 way = glm::vec2{x, y} + 0.5F - glm::vec2(t[0]);
      const float b = cross2(way, to_c) * scale;
      const float c = cross2(to_b, way) * scale;
      visit(x, y, glm::vec3{1 - b - c, b, c});
    }
  }
}

glm::vec3 bilinear(const Image& image, const glm::vec2& place) {
  const glm::vec2 at = glm::clamp(place - 0.5F, glm::vec2(0), glm::vec2(image.size - 1));
  const glm::ivec2 low = at;
  const glm::ivec2 high = glm::min(low + 1, image.size - 1);
  const auto row = [&](int y) {
    return glm::mix(glm::vec3(image.at(low.x, y)), glm::vec3(image.at(high.x, y)),
                    at.x - static_cast<float>(low.x));
  };
  return glm::mix(row(low.y), row(high.y), at.y - static_cast<float>(low.y));
}

}  // namespace

std::array<glm::vec3, 3> Baker::corners_of(const Mesh& mesh, std::size_t triangle) const {
  const auto at = [&](int i) {
    return to_metres(mesh.corner(triangle, i).position - origin_) / texel_m_;
  };
  return {at(0), at(1), at(2)};
}

template <typename Visit>
void Baker::for_each_cell(const Corners3& t, float margin, const Visit& visit) const {
  const auto cell_at = [&](const glm::vec3& p) {
    return glm::clamp(glm::ivec3(p / cell_side_), glm::ivec3(0), cell_count_ - 1);
  };
  const glm::ivec3 first = cell_at(glm::min(t[0], glm::min(t[1], t[2])) - margin);
  const glm::ivec3 last = cell_at(glm::max(t[0], glm::max(t[1], t[2])) + margin);
  for (int z = first.z; z <= last.z; ++z) {
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) visit((z * cell_count_.y + y) * cell_count_.x + x);
    }
  }
}

Baker::Baker(std::span<const DenseMesh> inputs, std::span<const std::vector<Image>> textures,
             double texel_m)
    : texel_m_(texel_m) {
  const auto is_lit = [](const DenseMesh& input) {
    return !input.mesh.vertices.empty() && input.mesh.vertices[0].paint.is_photo();
  };
  if (std::ranges::none_of(inputs, is_lit)) return;
  Box bounds;
  for (const DenseMesh& input : inputs) bounds.add(input.mesh.bounds());
  origin_ = to_grid(bounds.min);
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const DenseMesh& input = inputs[i];
    for (std::size_t t = 0; t < input.mesh.triangle_count(); ++t) {
      const DenseMesh::Chart& chart = input.chart(t);
      if (chart.kind == DenseMesh::Chart::Kind::kCore) continue;
      const bool has_image = chart.is_textured() && !textures[i][chart.side].texels.empty();
      Source& source = sources_.emplace_back(
          Source{corners_of(input.mesh, t), {}, has_image ? &textures[i][chart.side] : nullptr});
      const Projector projector(
          chart.kind == DenseMesh::Chart::Kind::kProjected ? chart.direction : glm::ivec3{0, 0, 1});
      for (int k = 0; k < 3; ++k) {
        const Paint& paint = input.mesh.corner(t, k).paint;
        source.paints[k] = has_image ? Vec3(input.texel_of(3 * t + k, projector), 0)
                                     : Vec3{paint.red, paint.green, paint.blue};
      }
    }
  }
  constexpr double kMostCellsEachWay = 96;
  const Vec3 size = bounds.size() / texel_m;
  cell_side_ = static_cast<float>(std::max(
      {6.0, size.x / kMostCellsEachWay, size.y / kMostCellsEachWay, size.z / kMostCellsEachWay}));
  cell_count_ = glm::ivec3(glm::vec3(size) / cell_side_) + 1;
  first_member_.resize(static_cast<std::size_t>(cell_count_.x) * cell_count_.y * cell_count_.z + 1);
  for (const Source& source : sources_)
    for_each_cell(source.corners, 0, [&](int cell) { ++first_member_[cell]; });
  std::partial_sum(first_member_.begin(), first_member_.end(), first_member_.begin());
  members_.resize(first_member_.back());
  for (std::uint32_t i = 0; i < sources_.size(); ++i)
    for_each_cell(sources_[i].corners, 0, [&](int cell) { members_[--first_member_[cell]] = i; });
  drawn_for_.resize(sources_.size());
}

void Baker::bake_chart(const DenseMesh& dense, std::span<const std::uint32_t> triangles,
                       float reach, Image& image) {
  const DenseMesh::Chart& chart = dense.chart(triangles.front());
  const Projector projector(chart.direction);
  const glm::mat3 turn = glm::transpose(glm::mat3(projector.right, projector.down, projector.out));
  Rect extent;
  for (const std::size_t t : triangles) {
    for (std::size_t i = 0; i < 3; ++i) extent.add(dense.texel_of(3 * t + i, projector));
  }
  const glm::ivec2 first = glm::clamp(glm::ivec2(extent.min) - 1, glm::ivec2(0), image.size);
  const glm::ivec2 size = glm::max(glm::min(glm::ivec2(extent.max) + 2, image.size) - first, 0);
  const glm::vec3 shift = glm::vec3(chart.offset - first, 0) +
                          turn * glm::vec3(to_metres(origin_ - dense.origin) / texel_m_);
  const auto projected = [&](const Corners3& t) {
    return Corners3{turn * t[0] + shift, turn * t[1] + shift, turn * t[2] + shift};
  };

  samples_.assign(static_cast<std::size_t>(size.x) * size.y,
                  {-kGutter, 0, 2 * reach, kNoSource, {}});
  for (const std::uint32_t triangle : triangles) {
    const Corners3 t = projected(corners_of(dense.mesh, triangle));
    const auto side = [&](int a, int b) {
      return glm::distance(glm::vec2(t[a]), glm::vec2(t[b])) + 1e-6F;
    };
    const glm::vec3 heights = std::max(std::abs(cross2(t[1] - t[0], t[2] - t[0])), 1e-6F) /
                              glm::vec3{side(1, 2), side(2, 0), side(0, 1)};
    for_each_texel(t, kGutter, size, [&](int x, int y, const glm::vec3& weights) {
      Sample& sample = samples_[y * size.x + x];
      const glm::vec3 within = weights * heights;
      const float insideness = std::min({within.x, within.y, within.z});
      if (insideness <= sample.insideness) return;
      const glm::vec3 nearest = glm::max(weights, 0.0F);
      sample.insideness = insideness;
      sample.depth = glm::dot(nearest, glm::vec3{t[0].z, t[1].z, t[2].z}) /
                     (nearest.x + nearest.y + nearest.z);
    });
  }

  ++chart_number_;
  const auto draw = [&](std::uint32_t source) {
    const Corners3 t = projected(sources_[source].corners);
    // What faces the projector wins over what is nearer by less than this.
    const float penalty = cross2(t[1] - t[0], t[2] - t[0]) > 0 ? reach : 0;
    for_each_texel(t, 0, size, [&](int x, int y, const glm::vec3& weights) {
      Sample& sample = samples_[y * size.x + x];
      if (std::min({weights.x, weights.y, weights.z}) < -1e-4F || sample.insideness == -kGutter)
        return;
      const float depth = glm::dot(weights, glm::vec3{t[0].z, t[1].z, t[2].z});
      const float misfit = std::abs(depth - sample.depth - reach / 4) + penalty;
      if (misfit < sample.misfit)
        sample = {sample.insideness, sample.depth, misfit, source, {weights.y, weights.z}};
    });
  };
  for (const std::uint32_t triangle : triangles) {
    for_each_cell(corners_of(dense.mesh, triangle), reach, [&](int cell) {
      for (std::uint32_t i = first_member_[cell]; i < first_member_[cell + 1]; ++i) {
        if (std::exchange(drawn_for_[members_[i]], chart_number_) != chart_number_)
          draw(members_[i]);
      }
    });
  }
  for (int i = 0; i < size.x * size.y; ++i) {
    if (samples_[i].source == kNoSource) continue;
    const auto& [corners, paints, picture] = sources_[samples_[i].source];
    const glm::vec2 weights = samples_[i].weights;
    const glm::vec3 paint =
        paints[0] + weights.x * (paints[1] - paints[0]) + weights.y * (paints[2] - paints[0]);
    const glm::vec3 colour = picture != nullptr ? bilinear(*picture, paint) : paint;
    image.at(first.x + i % size.x, first.y + i / size.x) = {glm::clamp(colour + 0.5F, 0.0F, 255.0F),
                                                            255};
  }
}

Baker::Baked Baker::bake(Mesh mesh, double error_m) {
  const GridPoint origin = to_grid(mesh.bounds().centre());
  DenseMesh dense{.mesh = std::move(mesh),
                  .origin = origin,
                  .texel_micrometres = static_cast<std::uint32_t>(std::lround(texel_m_ * 1e6))};
  if (!paints()) {
    dense.charts = {{}};
    dense.chart_of.resize(dense.mesh.triangle_count());
    return {std::move(dense)};
  }
  for (auto& [position, paint] : dense.mesh.vertices)
    paint.material = paint.is_two_sided() ? Material::kPhotoSheet : Material::kPhoto;
  project_charts(dense);
  std::vector<Image> images = bake_sides(dense, error_m);
  return {std::move(dense), std::move(images)};
}

/// It gives the sides and the vertices their colours too.
std::vector<Image> Baker::bake_sides(DenseMesh& dense, double error_m) {
  std::vector<Image> images;
  for (const DenseMesh::Side& side : dense.sides) images.emplace_back(side.texture_size);
  std::vector<std::vector<std::uint32_t>> by_chart(dense.charts.size());
  for (std::uint32_t t = 0; t < dense.chart_of.size(); ++t)
    by_chart[dense.chart_of[t]].push_back(t);
  const auto reach = static_cast<float>(kGutter + 2.5 * error_m / texel_m_);
  for (std::size_t i = 0; i < by_chart.size(); ++i)
    bake_chart(dense, by_chart[i], reach, images[dense.charts[i].side]);

  std::vector<glm::vec4> of_sides(images.size(), glm::vec4(0));
  std::vector<glm::vec4> of_vertices(dense.mesh.vertices.size(), glm::vec4(0));
  for (std::size_t corner = 0; corner < dense.mesh.indices.size(); ++corner) {
    const DenseMesh::Chart& chart = dense.chart(corner / 3);
    const Projector projector(chart.direction);
    Vec2 place = dense.texel_of(corner, projector);
    for (std::size_t i = 0; i < 3; ++i) place += dense.texel_of(corner - corner % 3 + i, projector);
    const Image& image = images[chart.side];
    const glm::ivec2 at = glm::clamp(glm::ivec2(place / 4.0), glm::ivec2(0), image.size - 1);
    of_vertices[dense.mesh.indices[corner]] += image.at(at.x, at.y);
  }
  const auto mean_of = [](const glm::vec4& sum, Texel otherwise) {
    return sum.w > 0 ? Texel(sum * (255 / sum.w)) : otherwise;
  };
  for (std::size_t i = 0; i < images.size(); ++i) {
    for (const Texel& texel : images[i].texels) of_sides[i] += texel;
    dense.sides[i].colour = mean_of(of_sides[i], Texel(128));
  }
  for (std::size_t i = 0; i < of_vertices.size(); ++i) {
    Paint& paint = dense.mesh.vertices[i].paint;
    const Texel colour = mean_of(of_vertices[i], {paint.red, paint.green, paint.blue, 0});
    paint = {colour.r, colour.g, colour.b, paint.material};
  }
  return images;
}

}  // namespace sightline
