#include "common/codec/dense_shape.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "common/codec/mesh_codec.h"
#include "common/codec/triangle_source.h"

namespace sightline {
namespace {

constexpr int kMostLatticeBits = 20;

/// The coarsest lattice that a point is on has a step of two to this power.
int lattice_bits_of(const GridPoint& p) {
  return std::countr_zero(static_cast<std::uint64_t>(p.x | p.y | p.z) | 1U << kMostLatticeBits);
}

/// That of a good part of the vertices. The others were kept from a finer level.
int usual_lattice_bits(const Mesh& mesh) {
  std::vector<int> all;
  for (const Vertex& vertex : mesh.vertices) all.push_back(lattice_bits_of(vertex.position));
  const auto place = all.begin() + std::ssize(all) * 3 / 5;
  std::nth_element(all.begin(), place, all.end());
  return *place;
}

class ShapeCoder {
 public:
  ShapeCoder(RangeCoder& coder, const DenseMesh* source) : coder_(coder), source_(source) {
    if (source == nullptr) return;
    triangles_.emplace(source->mesh);
    number_of_.resize(source->mesh.vertices.size(), kNone);
  }

  CodedShape run() && {
    const bool is_writing = source_ != nullptr;
    material_ = static_cast<Material>(coder_.plain_bits(
        is_writing ? static_cast<std::uint64_t>(source_->mesh.vertices[0].paint.material) : 0, 8));
    lattice_bits_ =
        static_cast<int>(coder_.plain_bits(is_writing ? usual_lattice_bits(source_->mesh) : 0, 5));
    for (int axis = 0; axis < 3; ++axis)
      shape_.origin[axis] =
          coder_.signed_number(Context().with(0), is_writing ? source_->origin[axis] : 0);
    RangeCoder::require(lattice_bits_ <= kMostLatticeBits && in_range(to_metres(shape_.origin)));
    for (std::uint32_t gate = 0;;) {
      const std::optional<std::uint32_t> seed = is_writing ? triangles_->take_any() : std::nullopt;
      if (gate > 0 && !coder_.bit(Context().with(1), seed.has_value())) return std::move(shape_);
      begin_region(seed.value_or(0));
      for (; gate < shape_.across.size(); ++gate) {
        if (shape_.across[gate] == kNone) cross(gate);
      }
    }
  }

 private:
  static constexpr std::uint32_t kNone = CodedShape::kNone;

  /// Where a new vertex is likely to be: within about `reach` of `centre`, and near the plane
  /// through that.
  struct Guess {
    Vec3 centre;
    double reach = 0;
    Vec3 normal{0};
  };

  void begin_region(std::uint32_t edge) {
    const std::array edges{edge, CodedShape::next(edge), CodedShape::previous(edge)};
    std::array<std::uint32_t, 3> corners{};
    std::uint32_t last = std::max<std::uint32_t>(vertex_count(), 1) - 1;
    for (int i = 0; i < 3; ++i) {
      const Vec3 from = vertex_count() == 0 ? shape_.origin : shape_.mesh.vertices[last].position;
      const double reach = (i == 0 ? 2048.0 : 64.0) * (1 << lattice_bits_);
      last = corners[i] = code_vertex(Context().with(2), edges[i], {last, last}, {from, reach});
    }
    emit(corners, edges);
  }

  /// The edge of the front that is next to `gate`, round its start or its end.
  std::uint32_t beside(std::uint32_t gate, bool is_left) const {
    constexpr int kMostAroundAHub = 32;
    std::uint32_t edge = gate;
    for (int turns = 0; turns < kMostAroundAHub; ++turns) {
      edge = is_left ? CodedShape::previous(edge) : CodedShape::next(edge);
      if (shape_.across[edge] == kNone) return edge;
      edge = shape_.across[edge];
    }
    return gate;
  }

  /// From 0, for a narrow notch in the front, to 7 for a corner that juts out.
  static int notch_of(const Vec3& from, const Vec3& to, const Vec3& normal) {
    const double cosine = glm::dot(from, to) / (glm::length(from) * glm::length(to) + 1);
    if (glm::dot(glm::cross(from, to), normal) < 0 && cosine < 0) return 7;
    return static_cast<int>(3.4 * (1 - cosine));
  }

  void cross(std::uint32_t gate) {
    const std::optional<std::uint32_t> twin =
        triangles_ ? triangles_->take_across(shape_.source_corners[gate]) : std::nullopt;
    const std::vector<std::uint32_t>& indices = shape_.mesh.indices;
    const std::uint32_t left = beside(gate, true);
    const std::uint32_t right = beside(gate, false);
    const Vec3 a = shape_.start_of(gate);
    const Vec3 b = shape_.start_of(CodedShape::next(gate));
    const Vec3 behind = shape_.start_of(CodedShape::previous(gate));
    const Vec3 normal = glm::cross(b - a, behind - a);
    // Gates are crossed in order, so an earlier one that is still on the front is a border.
    const int left_notch =
        left <= gate ? 8 : notch_of(Vec3(shape_.start_of(left)) - a, b - a, normal);
    const int right_notch =
        right <= gate ? 8
                      : notch_of(a - b, Vec3(shape_.start_of(CodedShape::next(right))) - b, normal);
    if (!coder_.bit(Context().with(3, left <= gate, right <= gate), twin.has_value())) return;

    const std::uint32_t apex_edge = CodedShape::previous(twin.value_or(0));
    const std::uint32_t wanted = twin ? number_of_[source_->mesh.indices[apex_edge]] : kNone;
    const std::uint32_t to_left = left > gate ? indices[left] : kNone;
    const std::uint32_t to_right = right > gate ? indices[CodedShape::next(right)] : kNone;
    const std::array ends{indices[gate], indices[CodedShape::next(gate)]};
    std::uint32_t apex = kNone;
    if (to_left != kNone &&
        coder_.bit(Context().with(4, to_left == to_right ? 9 : left_notch, right_notch / 3),
                   wanted == to_left)) {
      apex = to_left;
    } else if (to_right != kNone &&
               coder_.bit(Context().with(5, right_notch), wanted == to_right)) {
      apex = to_right;
    } else {
      apex = code_vertex(Context().with(6), apex_edge, ends, guess_across(a, b, normal));
    }
    const std::uint32_t first =
        emit({ends[1], ends[0], apex},
             {twin.value_or(0), CodedShape::next(twin.value_or(0)), apex_edge});
    join(gate, first);
    if (apex == to_left) join(left, first + 1);
    if (apex == to_right && right != left) join(right, first + 2);
  }

  static Guess guess_across(const Vec3& a, const Vec3& b, const Vec3& normal) {
    const double side = glm::distance(a, b);
    const double height_behind = glm::length(normal) / (side + 1);
    const double height = 0.35 * side + 0.45 * height_behind;
    const Vec3 outward = glm::cross(b - a, normal);
    return {(a + b) / 2.0 + outward * (height / (glm::length(outward) + 1)), std::min(height, 1e9),
            normal};
  }

  std::uint32_t code_vertex(Context context, std::uint32_t source_edge,
                            const std::array<std::uint32_t, 2>& near, const Guess& guess) {
    const std::uint32_t source = source_ != nullptr ? source_->mesh.indices[source_edge] : 0;
    const std::uint32_t known = source_ != nullptr ? number_of_[source] : kNone;
    if (vertex_count() > 0 && coder_.bit(context, known != kNone)) {
      const std::int64_t vertex =
          near[0] + coder_.signed_number(Context().with(7), std::int64_t{known} - near[0], 1);
      RangeCoder::require(vertex >= 0 && vertex < vertex_count());
      return static_cast<std::uint32_t>(vertex);
    }
    RangeCoder::require(vertex_count() < kMaxMeshVertices);
    const GridPoint position = code_position(
        source_ != nullptr ? source_->mesh.vertices[source].position : GridPoint(0), guess);
    if (source_ != nullptr) {
      number_of_[source] = vertex_count();
      shape_.source_vertices.push_back(source);
    }
    shape_.found_from.push_back(near);
    shape_.mesh.vertices.push_back({position, {.material = material_}});
    return vertex_count() - 1;
  }

  /// The axis that is most like the normal comes last, when the other two say where the plane is.
  GridPoint code_position(const GridPoint& wanted, const Guess& guess) {
    const int finer = std::max(lattice_bits_ - lattice_bits_of(wanted), 0);
    const int bits = lattice_bits_ - coder_.choice(Context().with(8), finer, lattice_bits_ + 1);
    const Vec3 lean = glm::abs(guess.normal);
    const int steepest = lean.z >= std::max(lean.x, lean.y) ? 2 : lean.x >= lean.y ? 0 : 1;
    const int scale =
        static_cast<int>(std::bit_width(static_cast<std::uint64_t>(guess.reach) >> bits));
    GridPoint position{0};
    double rise = 0;
    for (int i = 1; i <= 3; ++i) {
      const int axis = (steepest + i) % 3;
      const bool is_on_plane = i == 3 && lean[axis] > 0;
      const double likely = guess.centre[axis] - (is_on_plane ? rise / guess.normal[axis] : 0);
      const std::int64_t steps = static_cast<std::int64_t>(likely + 0.5 * (1 << bits)) >> bits;
      const std::int64_t miss =
          coder_.signed_number_near(Context().with(9, is_on_plane, std::min(scale, 5)),
                                    (wanted[axis] >> bits) - steps, scale - (is_on_plane ? 5 : 3));
      RangeCoder::require(std::abs(steps + miss) <= kMaxGridSteps >> bits);
      position[axis] = (steps + miss) * (1 << bits);
      rise += guess.normal[axis] * (static_cast<double>(position[axis]) - guess.centre[axis]);
    }
    return position;
  }

  /// Returns its first edge.
  std::uint32_t emit(const std::array<std::uint32_t, 3>& corners,
                     const std::array<std::uint32_t, 3>& source_edges) {
    RangeCoder::require(shape_.mesh.triangle_count() < kMaxMeshTriangles);
    for (int i = 0; i < 3; ++i) {
      shape_.mesh.indices.push_back(corners[i]);
      shape_.across.push_back(kNone);
      if (source_ != nullptr) shape_.source_corners.push_back(source_edges[i]);
    }
    return static_cast<std::uint32_t>(shape_.across.size() - 3);
  }

  void join(std::uint32_t edge, std::uint32_t twin) {
    shape_.across[edge] = twin;
    shape_.across[twin] = edge;
  }

  std::uint32_t vertex_count() const {
    return static_cast<std::uint32_t>(shape_.found_from.size());
  }

  static constexpr auto kMaxGridSteps = static_cast<std::int64_t>(kMaxCoordinateM * kGridPerMetre);

  RangeCoder& coder_;
  const DenseMesh* source_;
  std::optional<TriangleSource> triangles_;
  /// For each vertex of the source, its number here.
  std::vector<std::uint32_t> number_of_;
  Material material_{};
  int lattice_bits_ = 0;
  CodedShape shape_;
};

}  // namespace

CodedShape code_dense_shape(RangeCoder& coder, const DenseMesh* source) {
  return ShapeCoder(coder, source).run();
}

}  // namespace sightline
