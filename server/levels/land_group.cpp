#include "server/levels/land_group.h"

#include <algorithm>

#include "server/levels/paint_map.h"
#include "server/levels/welder.h"

namespace sightline {
namespace {

constexpr int kCells = 32;

using Node = glm::ivec2;
/// Anticlockwise, with the right angle last.
using Face = std::array<Node, 3>;

/// How far the terrain lies below a triangle's plane, and above it. Both are flat between their
/// folds, so the extremes are at the terrain's samples, or where its folds cross an edge.
std::pair<double, double> misfit(const Terrain& terrain, const std::array<Vec3, 3>& corners) {
  std::pair range{0.0, 0.0};
  const auto include = [&](double excess) {
    range = {std::max(range.first, -excess), std::max(range.second, excess)};
  };
  const Rect samples = terrain.extent().grown(terrain.spacing / 2);
  PlanRaster(samples, terrain.count)
      .cover(corners[0], corners[1], corners[2],
             [&](std::size_t i, double z) { include(to_metres(terrain.heights_mm[i]) - z); });
  for (int i = 0; i < 3; ++i) {
    const Vec3& a = corners[i];
    const Vec3& b = corners[(i + 1) % 3];
    for (const Vec2& across : {Vec2{1, 0}, Vec2{0, 1}, Vec2{1, -1}}) {
      const double from = glm::dot(Vec2(a) - terrain.origin, across) / terrain.spacing;
      const double to = glm::dot(Vec2(b) - terrain.origin, across) / terrain.spacing;
      for (int fold = static_cast<int>(std::floor(std::min(from, to))) + 1;
           fold < std::max(from, to); ++fold) {
        const Vec3 p = glm::mix(a, b, (fold - from) / (to - from));
        include(terrain.height_at(p) - p.z);
      }
    }
  }
  return range;
}

class Network {
 public:
  Network(const Square& square, const Rect& area, std::span<const Member> members,
          const Ground& ground)
      : area_(area),
        ground_(ground),
        paints_(area, 2 * kCells, members),
        height_tolerance_(square.side_m() / 400),
        paint_tolerance_(square.side_m() / 36) {
    for (const Member& member : members) floor_z_ = std::min(floor_z_, member.bounds.min.z);
    for (const Face& half : kHalves) refine(half);
    for (const Face& half : kHalves) collect(half);
  }

  /// Also gives the group its errors.
  Mesh mesh(Group& group) {
    std::vector<double> dips;
    for (const Face& face : faces_) {
      const auto [below, above] = misfit_of(face);
      dips.push_back(below);
      for (const Node& node : face)
        lifts_[index_of(node)] = std::max(lifts_[index_of(node)], above);
    }
    Mesh mesh;
    group.deviation.shape_m = height_tolerance_;
    group.steepness = 0;
    for (std::size_t i = 0; i < faces_.size(); ++i) {
      const Face& face = faces_[i];
      const PaintMap::Verdict verdict = judge(face);
      add(mesh, {lifted(face[0]), lifted(face[1]), lifted(face[2])}, verdict.paint);
      const Vec3 normal = glm::normalize(mesh.area_vector(mesh.triangle_count() - 1));
      group.steepness = std::max(group.steepness, glm::length(Vec2(normal)));
      group.deviation.paint_m = std::max(group.deviation.paint_m, std::sqrt(verdict.wrong_m2));
      for (int k = 0; k < 3; ++k) {
        const double lift = lifted(face[k]).z - on_ground(face[k]).z;
        group.deviation.shape_m = std::max(group.deviation.shape_m, dips[i] + lift);
        add_skirt(mesh, face[k], face[(k + 1) % 3], verdict.paint);
      }
    }
    return mesh;
  }

 private:
  static constexpr std::array<Face, 2> kHalves{
      {{{{kCells, kCells}, {0, 0}, {kCells, 0}}}, {{{0, 0}, {kCells, kCells}, {0, kCells}}}}};

  static std::size_t index_of(const Node& node) { return node.y * (kCells + 1) + node.x; }
  static bool is_least(const Face& face) { return (face[0] + face[1]) % 2 != Node(0); }
  static std::array<Face, 2> halves_of(const Face& face) {
    const Node middle = (face[0] + face[1]) / 2;
    return {{{face[2], face[0], middle}, {face[1], face[2], middle}}};
  }

  Vec3 on_ground(const Node& node) const {
    const Vec2 p = snap(area_.min + area_.size() * Vec2(node) / double{kCells});
    return {p, ground_.height_at(p)};
  }

  /// Heights on hills are rounded, up for the surface and down for a skirt, to cost less to send.
  double quantum() const { return ground_.terrain != nullptr ? snap(height_tolerance_ / 4) : 0; }

  Vec3 lifted(const Node& node) const {
    Vec3 p = on_ground(node);
    if (quantum() > 0) p.z = std::ceil((p.z + lifts_[index_of(node)]) / quantum()) * quantum();
    return p;
  }

  std::pair<double, double> misfit_of(const Face& face) const {
    if (ground_.terrain == nullptr) return {};
    return misfit(*ground_.terrain, {on_ground(face[0]), on_ground(face[1]), on_ground(face[2])});
  }

  PaintMap::Verdict judge(const Face& face) const {
    return paints_.judge(on_ground(face[0]), on_ground(face[1]), on_ground(face[2]));
  }

  void refine(const Face& face) {
    if (is_least(face)) return;
    const auto [below, above] = misfit_of(face);
    if (below + above <= height_tolerance_ && std::sqrt(judge(face).wrong_m2) <= paint_tolerance_)
      return;
    use((face[0] + face[1]) / 2);
    for (const Face& half : halves_of(face)) refine(half);
  }

  /// With the corners of both triangles that it splits, so that no crack opens between them.
  void use(const Node& node) {
    if (node != glm::clamp(node, 0, kCells) || std::exchange(is_used_[index_of(node)], true))
      return;
    const int reach = (node.x | node.y | kCells) & -(node.x | node.y | kCells);
    if (reach == kCells) return;
    const bool is_centre = (node.x & node.y & reach) != 0;
    for (const Node& way : {Node{1, 0}, Node{0, 1}, Node{-1, 0}, Node{0, -1}})
      use(node + reach * (is_centre ? Node{way.x - way.y, way.x + way.y} : way));
  }

  void collect(const Face& face) {
    if (is_least(face) || !is_used_[index_of((face[0] + face[1]) / 2)])
      return faces_.push_back(face);
    for (const Face& half : halves_of(face)) collect(half);
  }

  void add_skirt(Mesh& mesh, const Node& from, const Node& to, Paint paint) const {
    const Node fixed = glm::equal(from, to) && glm::equal(from % kCells, Node(0));
    if (ground_.terrain == nullptr || fixed == Node(0)) return;
    const Vec3 a = lifted(from);
    const Vec3 b = lifted(to);
    const Rect edge = bounds_of({a, b});
    // At the rim of the world it stands for the wall that the tiles have there.
    const bool is_rim = !ground_.terrain->extent().grown(-1e-3).contains(edge.centre());
    const double foot =
        std::floor((is_rim ? floor_z_ : ground_.range_over(edge).first) / quantum()) * quantum();
    if (is_rim) paint = kBareEarth;
    if (a.z > foot) add(mesh, {a, {Vec2(a), foot}, b}, paint);
    if (b.z > foot) add(mesh, {b, {Vec2(a), foot}, {Vec2(b), foot}}, paint);
  }

  static void add(Mesh& mesh, const std::array<Vec3, 3>& corners, Paint paint) {
    for (const Vec3& corner : corners) {
      mesh.indices.push_back(static_cast<std::uint32_t>(mesh.vertices.size()));
      mesh.vertices.push_back({to_grid(corner), paint});
    }
  }

  static constexpr std::size_t kNodes = std::size_t{kCells + 1} * (kCells + 1);

  Rect area_;
  Ground ground_;
  PaintMap paints_;
  double height_tolerance_;
  double paint_tolerance_;
  double floor_z_ = kInfinity;
  std::array<bool, kNodes> is_used_{};
  std::array<double, kNodes> lifts_{};
  std::vector<Face> faces_;
};

/// Level rings under the terrain. They overlap, so that no pixel slips between two.
std::vector<Path> steps_under(const Terrain& terrain, const Rect& area) {
  constexpr int kSteps = 4;
  const Vec2 size = area.size() / double{kSteps};
  std::vector<Path> steps;
  for (int i = 0; i < kSteps * kSteps; ++i) {
    const Vec2 corner = area.min + size * Vec2(glm::ivec2{i % kSteps, i / kSteps});
    const Rect step{snap(glm::max(corner - size / 8.0, terrain.extent().min)),
                    snap(glm::min(corner + size * 1.125, terrain.extent().max))};
    const double top = snap(terrain.range_over(step).first - 0.001);
    Path& ring = steps.emplace_back();
    for (const Vec2& p : corners_of(step)) ring.emplace_back(p, top);
    ring.push_back(Vec3(ring.front()));
  }
  return steps;
}

}  // namespace

GroupRecord land_group(const Square& square, const Rect& area, std::span<const Member> members,
                       const Ground& ground) {
  Group group{.square = square};
  for (const Member& member : members)
    group.deviation.paint_m = std::max(group.deviation.paint_m, member.error_m);
  const Mesh mesh = welded(Network(square, area, members, ground).mesh(group));
  if (ground.terrain != nullptr) group.crests = steps_under(*ground.terrain, area);
  return record_of(std::move(group), mesh);
}

}  // namespace sightline
