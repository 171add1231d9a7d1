#include "common/codec/dense_charts.h"

#include <algorithm>
#include <bit>

#include "common/texture/texture.h"

namespace sightline {
namespace {

class ChartCoder {
 public:
  ChartCoder(RangeCoder& coder, const CodedShape& shape, const DenseMesh* source)
      : coder_(coder),
        shape_(shape),
        source_(source),
        refused_by_(shape.mesh.triangle_count(), kNone),
        last_corner_(shape.mesh.vertices.size(), kNone) {
    dense_.chart_of.resize(shape.mesh.triangle_count(), kNone);
  }

  DenseMesh run() && {
    const DenseMesh none;
    const DenseMesh& wanted = source_ != nullptr ? *source_ : none;
    dense_.texel_micrometres =
        static_cast<std::uint32_t>(coder_.plain_bits(wanted.texel_micrometres, 32));
    dense_.core_colour = code_colour(wanted.core_colour);
    dense_.sides = wanted.sides;
    dense_.sides.resize(coder_.plain_bits(wanted.sides.size(), 7));
    for (auto& [size, colour] : dense_.sides) {
      for (const int axis : {0, 1})
        size[axis] = 1 + static_cast<int>(coder_.plain_bits(size[axis] - 1, kSizeBits));
      colour = code_colour(colour);
    }
    for (std::uint32_t t = 0; t < dense_.chart_of.size(); ++t) {
      if (dense_.chart_of[t] == kNone) flood_from(t);
    }
    return std::move(dense_);
  }

 private:
  using Chart = DenseMesh::Chart;
  static constexpr std::uint32_t kNone = CodedShape::kNone;
  static constexpr int kSizeBits = std::bit_width(unsigned{kMaxTextureSide} - 1);

  Texel code_colour(Texel colour) {
    for (int i = 0; i < 3; ++i)
      colour[i] = static_cast<std::uint8_t>(coder_.plain_bits(colour[i], 8));
    return colour;
  }

  std::uint32_t source_chart(std::uint32_t corner) const {
    return source_->chart_of[shape_.source_corners[corner] / 3];
  }
  glm::ivec2 source_place(std::uint32_t corner) const {
    return source_ != nullptr ? source_->places[shape_.source_corners[corner]] : glm::ivec2(0);
  }

  Chart code_chart(Chart chart, std::uint32_t seed) {
    chart.kind =
        static_cast<Chart::Kind>(coder_.choice(Context().with(0), static_cast<int>(chart.kind), 4));
    if (!chart.is_textured()) return {chart.kind};
    const std::uint64_t side = coder_.number(Context().with(1), chart.side, 3);
    RangeCoder::require(side < dense_.sides.size());
    chart.side = static_cast<std::uint8_t>(side);
    if (chart.kind == Chart::Kind::kMapped) return {chart.kind, chart.side};

    const std::size_t t = seed / 3;
    const Projector::Direction likely = Projector::direction_nearest(shape_.mesh.area_vector(t));
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t value =
          likely[axis] +
          coder_.signed_number(Context().with(2, std::abs(likely[axis]) == Projector::kReach),
                               chart.direction[axis] - likely[axis]);
      RangeCoder::require(std::abs(value) <= Projector::kReach);
      chart.direction[axis] = static_cast<int>(value);
    }
    RangeCoder::require(chart.direction != glm::ivec3(0) && dense_.texel_micrometres > 0);
    // By the texel of a corner, which is inside the texture, as the origin's need not be.
    const Projector projector(chart.direction);
    const Vec3 way =
        Vec3(shape_.start_of(seed) - shape_.origin) * (1000.0 / dense_.texel_micrometres);
    const Vec2 from_origin =
        glm::floor(Vec2{glm::dot(way, projector.right), glm::dot(way, projector.down)});
    RangeCoder::require(glm::length(from_origin) < kMaxUv);
    chart.offset =
        code_within(chart.offset + glm::ivec2(from_origin), dense_.sides[side].texture_size) -
        glm::ivec2(from_origin);
    return chart;
  }

  /// A place that is most likely from zero to `size`.
  glm::ivec2 code_within(glm::ivec2 place, const glm::ivec2& size) {
    for (const int axis : {0, 1}) {
      const int bits = static_cast<int>(std::bit_width(static_cast<unsigned>(size[axis])));
      place[axis] = code_step(Context().with(3), size[axis] / 2, place[axis], bits - 3);
    }
    return place;
  }

  int code_step(Context context, int likely, int wanted, int plain_bits) {
    const std::int64_t value =
        likely + coder_.signed_number_near(context, wanted - likely, plain_bits);
    RangeCoder::require(std::abs(value) <= kMaxUv);
    return static_cast<int>(value);
  }

  void flood_from(std::uint32_t seed) {
    const auto number = static_cast<std::uint32_t>(dense_.charts.size());
    const Chart chart = code_chart(
        source_ != nullptr ? source_->charts[source_chart(3 * seed)] : Chart{}, 3 * seed);
    dense_.charts.push_back(chart);
    const bool is_mapped = chart.kind == Chart::Kind::kMapped;
    if (is_mapped) map_seed(3 * seed, dense_.sides[chart.side].texture_size);
    const Vec3 outward =
        chart.kind == Chart::Kind::kProjected ? Projector(chart.direction).out : Vec3(0);
    std::vector<std::uint32_t> edges;
    const auto take = [&](std::uint32_t t) {
      dense_.chart_of[t] = number;
      for (std::uint32_t corner = 3 * t; corner < 3 * t + 3; ++corner)
        last_corner_[shape_.mesh.indices[edges.emplace_back(corner)]] = corner;
    };
    take(seed);
    for (std::size_t done = 0; done < edges.size();) {
      const std::uint32_t edge = edges[done++];
      const std::uint32_t twin = shape_.across[edge];
      if (twin == kNone || dense_.chart_of[twin / 3] != kNone || refused_by_[twin / 3] == number)
        continue;
      const std::uint32_t met = last_corner_[shape_.mesh.indices[CodedShape::previous(twin)]];
      const bool has_apex = met != kNone && dense_.chart_of[met / 3] == number;
      // A projected chart takes what faces its way.
      const Vec3 area = shape_.mesh.area_vector(twin / 3);
      const double facing = std::max(glm::dot(area, outward), 0.0) / (glm::length(area) + 1e-9);
      if (!coder_.bit(Context().with(4, chart.kind, has_apex, static_cast<int>(8 * facing)),
                      source_ != nullptr && goes_on(edge, twin, is_mapped))) {
        refused_by_[twin / 3] = number;
        continue;
      }
      if (is_mapped) map_across(edge, twin, has_apex ? met : kNone);
      take(twin / 3);
    }
  }

  bool goes_on(std::uint32_t edge, std::uint32_t twin, bool is_mapped) const {
    return source_chart(edge) == source_chart(twin) &&
           (!is_mapped || (source_place(edge) == source_place(CodedShape::next(twin)) &&
                           source_place(twin) == source_place(CodedShape::next(edge))));
  }

  void map_seed(std::uint32_t edge, const glm::ivec2& texture_size) {
    constexpr int kBitsOfAnEdge = 3;
    std::vector<glm::ivec2>& places = dense_.places;
    places.resize(shape_.mesh.indices.size());
    places[edge] = code_within(source_place(edge), DenseMesh::kStepsEachTexel * texture_size);
    for (const int axis : {0, 1})
      places[edge + 1][axis] = code_step(Context().with(5), places[edge][axis],
                                         source_place(edge + 1)[axis], kBitsOfAnEdge);
    const Vec2 from = source_place(edge);
    is_mirrored_ = coder_.bit(Context().with(6), cross(Vec2(source_place(edge + 1)) - from,
                                                       Vec2(source_place(edge + 2)) - from) < 0);
    map_apex(edge);
  }

  /// `met` is a corner of this chart at the same vertex as the apex, if there is one.
  void map_across(std::uint32_t edge, std::uint32_t twin, std::uint32_t met) {
    std::vector<glm::ivec2>& places = dense_.places;
    places[twin] = places[CodedShape::next(edge)];
    places[CodedShape::next(twin)] = places[edge];
    const std::uint32_t apex = CodedShape::previous(twin);
    if (met != kNone && coder_.bit(Context().with(7), source_place(apex) == places[met])) {
      places[apex] = places[met];
    } else {
      map_apex(twin);
    }
  }

  /// A triangle mostly has the same angles in its texture as in space.
  void map_apex(std::uint32_t edge) {
    const std::uint32_t apex = CodedShape::previous(edge);
    const Vec3 base = shape_.start_of(CodedShape::next(edge)) - shape_.start_of(edge);
    const Vec3 side = shape_.start_of(apex) - shape_.start_of(edge);
    const Vec2 shares = Vec2{glm::dot(base, side), glm::length(glm::cross(base, side))} /
                        (glm::dot(base, base) + 1);
    const Vec2 from = dense_.places[edge];
    const Vec2 along = Vec2(dense_.places[CodedShape::next(edge)]) - from;
    const Vec2 way = shares.x * along + (is_mirrored_ ? -shares.y : shares.y) * left_of(along);
    const glm::ivec2 likely = glm::floor(glm::clamp(from + way + 0.5, -1.0 * kMaxUv, 1.0 * kMaxUv));
    const int size =
        static_cast<int>(std::bit_width(static_cast<unsigned>(std::min(glm::length(way), 1e6))));
    for (const int axis : {0, 1})
      dense_.places[apex][axis] = code_step(Context().with(8, std::min(size, 6)), likely[axis],
                                            source_place(apex)[axis], size - 6);
  }

  RangeCoder& coder_;
  const CodedShape& shape_;
  const DenseMesh* source_;
  DenseMesh dense_;
  /// For each triangle, the last chart that did not take it.
  std::vector<std::uint32_t> refused_by_;
  /// For each vertex, the last of its corners to be given a chart.
  std::vector<std::uint32_t> last_corner_;
  bool is_mirrored_ = false;
};

}  // namespace

DenseMesh code_dense_charts(RangeCoder& coder, const CodedShape& shape, const DenseMesh* source) {
  return ChartCoder(coder, shape, source).run();
}

}  // namespace sightline
