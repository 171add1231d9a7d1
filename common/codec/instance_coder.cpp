#include "common/codec/instance_coder.h"

#include <algorithm>

#include "common/codec/varint.h"

namespace sightline {
namespace {

/// Factors are in these parts of one: about a millimetre over a few metres.
constexpr double kParts = 4096;

bool starts_run(const Mesh& mesh, std::size_t i) {
  return i == 0 || mesh.vertices[i].paint != mesh.vertices[i - 1].paint;
}

/// In plan, a product of complex numbers and then a shift.
struct Placement {
  std::int64_t cosine = 0;
  std::int64_t sine = 0;
  std::int64_t stretch = 0;
  GridPoint shift{0};

  GridPoint operator()(const Vec3& p) const {
    const Vec3 factors = Vec3(GridPoint{cosine, sine, stretch}) / kParts;
    const Vec3 moved{factors.x * p.x - factors.y * p.y, factors.y * p.x + factors.x * p.y,
                     factors.z * p.z};
    RangeCoder::require(in_range(moved / kGridPerMetre));
    return GridPoint(glm::floor(moved + 0.5)) + shift;
  }
};

/// By least squares.
Placement fit(const Mesh& shape, const Mesh& mesh) {
  const auto count = static_cast<double>(shape.vertices.size());
  Vec3 from_centre{0};
  Vec3 to_centre{0};
  for (const Vertex& vertex : shape.vertices) from_centre += Vec3(vertex.position) / count;
  for (const Vertex& vertex : mesh.vertices) to_centre += Vec3(vertex.position) / count;
  Vec3 products{0};
  Vec3 squares{1};
  for (std::size_t i = 0; i < shape.vertices.size(); ++i) {
    const Vec3 p = Vec3(shape.vertices[i].position) - from_centre;
    const Vec3 q = Vec3(mesh.vertices[i].position) - to_centre;
    products += Vec3{glm::dot(Vec2(p), Vec2(q)), cross(Vec2(p), Vec2(q)), p.z * q.z};
    squares += Vec3{glm::dot(Vec2(p), Vec2(p)), glm::dot(Vec2(p), Vec2(p)), p.z * p.z};
  }
  constexpr double kMostScale = 64;
  const GridPoint factors(
      glm::round(kParts * glm::clamp(products / squares, -kMostScale, kMostScale)));
  Placement placement{factors.x, factors.y, factors.z};
  placement.shift = GridPoint(glm::round(to_centre)) - placement(from_centre);
  return placement;
}

}  // namespace

bool is_same_pattern(const Mesh& a, const Mesh& b) {
  if (a.vertices.size() != b.vertices.size() || a.indices != b.indices) return false;
  for (std::size_t i = 0; i < a.vertices.size(); ++i) {
    if (starts_run(a, i) != starts_run(b, i)) return false;
  }
  return true;
}

Mesh code_instance(RangeCoder& coder, PaintCoder& paints, Context context, const Mesh& shape,
                   const Mesh* mesh) {
  Placement placement = mesh != nullptr ? fit(shape, *mesh) : Placement{};
  placement.cosine = coder.signed_number(context.with(0), placement.cosine);
  placement.sine = coder.signed_number(context.with(1), placement.sine);
  placement.stretch = coder.signed_number(context.with(2), placement.stretch, 12);
  for (int axis = 0; axis < 3; ++axis)
    placement.shift[axis] = coder.signed_number(context.with(3, axis), placement.shift[axis]);

  Mesh result = mesh != nullptr ? *mesh : shape;
  for (std::size_t i = 0, run = 0; i < shape.vertices.size(); ++i) {
    Vertex& vertex = result.vertices[i];
    run += starts_run(shape, i) ? 1 : 0;
    const Context of_run = context.with(4, std::min<std::size_t>(run, 4));
    vertex.paint = starts_run(shape, i) ? paints.code(of_run.with(0), vertex.paint)
                                        : result.vertices[i - 1].paint;
    if (i == 0) continue;
    // A corner at the height of an earlier one stays so.
    const auto earlier = std::span(shape.vertices).first(i).last(std::min<std::size_t>(i, 8));
    const auto level = std::ranges::find(earlier, shape.vertices[i].position.z,
                                         [](const Vertex& v) { return v.position.z; });
    GridPoint guess = placement(shape.vertices[i].position);
    if (level != earlier.end())
      guess.z = result.vertices[&*level - shape.vertices.data()].position.z;
    for (int axis = 0; axis < 3; ++axis) {
      const Context of_axis = of_run.with(1, axis == 2, axis == 2 && level != earlier.end());
      vertex.position[axis] =
          guess[axis] + coder.signed_number(of_axis, vertex.position[axis] - guess[axis]);
    }
  }
  return result;
}

}  // namespace sightline
