#include "common/codec/surface_coder.h"

#include <utility>

#include "common/codec/triangle_source.h"

namespace sightline {
namespace {

using Point = PointCoder::Point;
using Edge = TriangleSource::Edge;

constexpr std::uint32_t kNone = ~0U;
/// Bounds each search of a list, which a hub of many triangles would make long.
constexpr int kMostTries = 16;

struct Corner {
  Point point = 0;
  Paint paint;
};

class SurfaceCoder {
 public:
  SurfaceCoder(RangeCoder& coder, PaintCoder& paints, Context context, bool is_fine,
               const Mesh* mesh, std::size_t most_triangles)
      : coder_(coder),
        paints_(paints),
        context_(context),
        most_triangles_(most_triangles),
        points_(coder, mesh != nullptr, is_fine) {
    if (mesh != nullptr) source_.emplace(*mesh);
  }

  Mesh run() && {
    for (bool is_first = true;; is_first = false) {
      const std::optional<Edge> seed = source_ ? source_->take_any() : std::nullopt;
      if (!is_first && !coder_.bit(context_.with(0), seed.has_value())) return std::move(mesh_);
      begin_region(seed.value_or(0), is_first);
      while (!steep_.empty() || !level_.empty()) {
        std::vector<std::uint32_t>& waiting = steep_.empty() ? level_ : steep_;
        const std::uint32_t gate = waiting.back();
        waiting.pop_back();
        if (std::exchange(gates_[gate].is_open, false)) cross(Gate(gates_[gate]));
      }
    }
  }

 private:
  /// How a triangle's third corner was found: as a PointCoder::Plan, or one of these.
  enum Way : std::uint8_t { kLeft = 5, kRight, kSeed };

  struct Gate {
    Corner a;
    Corner b;
    Point behind = 0;
    Edge edge = 0;
    /// Of the triangle behind it, and which of that one's edges it is.
    int history = 0;
    bool is_open = true;
    /// Lists of the gates that leave `a`, and that enter `b`.
    std::uint32_t older_out = kNone;
    std::uint32_t older_in = kNone;
  };

  struct Links {
    std::uint32_t newest_out = kNone;
    std::uint32_t newest_in = kNone;
    std::uint32_t newest_vertex = kNone;
  };

  Vertex wanted(Edge edge) const { return source_ ? source_->start_of(edge) : Vertex{}; }

  void begin_region(Edge edge, bool is_first) {
    const std::array edges{edge, TriangleSource::next(edge),
                           TriangleSource::next(TriangleSource::next(edge))};
    const Context context = context_.with(1, is_first);
    Corner a;
    Corner b;
    Corner c;
    if (!is_first)
      a.point = points_.code(context.with(0), seed_, seed_, seed_, wanted(edges[0]).position);
    seed_ = a.point;
    b.point = points_.code(context.with(1), a.point, a.point, a.point, wanted(edges[1]).position);
    c.point = points_.code(context.with(2, slope_of(a.point, b.point)), a.point, b.point, a.point,
                           wanted(edges[2]).position);
    a.paint = paints_.code(context.with(3), wanted(edges[0]).paint);
    b.paint = code_paint(context.with(4), a.paint, a.paint, wanted(edges[1]).paint);
    c.paint = code_paint(context.with(5), a.paint, b.paint, wanted(edges[2]).paint);
    emit({a, b, c});
    open({a, b, c.point, edges[0], 3 * kSeed});
    open({c, a, b.point, edges[2], 3 * kSeed + 1});
    open({b, c, a.point, edges[1], 3 * kSeed + 2});
  }

  void cross(const Gate& gate) {
    const std::optional<Edge> twin = source_ ? source_->take_across(gate.edge) : std::nullopt;
    const Point from = gate.a.point;
    const Point to = gate.b.point;
    const int slope = slope_of(from, to);
    const bool was_upright = turn_of(from, to, gate.behind) == 0;
    const Context context = context_.with(2, slope, was_upright);
    if (!coder_.bit(context.with(0, gate.history), twin.has_value())) return;

    const Edge to_c = TriangleSource::next(twin.value_or(0));
    const Edge from_c = TriangleSource::next(to_c);
    const auto [point, way] = code_apex(context, gate, wanted(from_c).position);
    Corner a = gate.a;
    Corner b = gate.b;
    const Context paint = context.with(3, turn_of(from, to, point) == 0);
    const bool is_alike =
        a.paint == wanted(to_c).paint && b.paint == wanted(twin.value_or(0)).paint;
    if (!coder_.bit(paint.with(0, way, points_[point].z == points_[from].z), is_alike)) {
      a.paint = paints_.code(paint.with(1), wanted(to_c).paint);
      b.paint = code_paint(paint.with(2), a.paint, a.paint, wanted(twin.value_or(0)).paint);
    }
    // Paint that changes along a wall changes with the height.
    const bool is_like_b = points_[point].z == points_[to].z;
    const Corner c{point,
                   code_paint(paint.with(3, is_like_b || points_[point].z == points_[from].z),
                              is_like_b ? b.paint : a.paint, is_like_b ? a.paint : b.paint,
                              wanted(from_c).paint)};
    emit({b, a, c});
    open({a, c, to, to_c, 3 * way});
    open({c, b, from, from_c, 3 * way + 1});
  }

  std::pair<Point, int> code_apex(Context context, const Gate& gate, const GridPoint& position) {
    const Point a = gate.a.point;
    const Point b = gate.b.point;
    Point refused = kNone;
    for (const Way way : {kLeft, kRight}) {
      const std::uint32_t next = way == kLeft ? first_open(links_[a].newest_in, &Gate::older_in)
                                              : first_open(links_[b].newest_out, &Gate::older_out);
      if (next == kNone) continue;
      const Point c = way == kLeft ? gates_[next].a.point : gates_[next].b.point;
      if (c == a || c == b || c == gate.behind || c == refused) continue;
      const Point hinge = way == kLeft ? a : b;
      const Vec3 along = points_[way == kLeft ? b : a] - points_[hinge];
      const Vec3 out = points_[c] - points_[hinge];
      const Context shape =
          context.with(1, way, turn_of(a, b, c), slope_of(hinge, c), glm::dot(along, out) > 0);
      if (coder_.bit(shape, points_[c] == position)) return {c, way};
      refused = c;
    }
    const Point c = points_.code(context.with(2), a, b, gate.behind, position);
    return {c, static_cast<int>(points_.last_plan())};
  }

  Paint code_paint(Context context, Paint likely, Paint other, Paint paint) {
    if (coder_.bit(context.with(0, likely == other), paint == likely)) return likely;
    if (other != likely && coder_.bit(context.with(1), paint == other)) return other;
    return paints_.code(context.with(2), paint);
  }

  /// Level, rising or falling; and for the last two, whether straight up or down.
  int slope_of(Point from, Point to) const {
    const GridPoint step = points_[to] - points_[from];
    return step.z == 0 ? 0 : (step.z > 0 ? 1 : 2) + (step.x == 0 && step.y == 0 ? 2 : 0);
  }

  /// In plan: none, to the left, or to the right.
  int turn_of(Point a, Point b, Point c) const {
    const double turn =
        sightline::cross(Vec3(points_[b] - points_[a]), Vec3(points_[c] - points_[a]));
    return turn == 0 ? 0 : turn > 0 ? 1 : 2;
  }

  /// Drops the closed gates from the head of a list.
  std::uint32_t first_open(std::uint32_t& head, std::uint32_t Gate::*older) {
    while (head != kNone && !gates_[head].is_open) head = gates_[head].*older;
    return head;
  }

  /// Unless it meets a gate that runs the other way; then both are closed.
  void open(Gate gate) {
    const Point a = gate.a.point;
    const Point b = gate.b.point;
    std::uint32_t other = first_open(links_[b].newest_out, &Gate::older_out);
    for (int tries = 0; other != kNone && tries < kMostTries; ++tries) {
      if (gates_[other].b.point == a && std::exchange(gates_[other].is_open, false)) return;
      other = gates_[other].older_out;
    }
    const auto index = static_cast<std::uint32_t>(gates_.size());
    gate.older_out = std::exchange(links_[a].newest_out, index);
    gate.older_in = std::exchange(links_[b].newest_in, index);
    gates_.push_back(gate);
    (slope_of(a, b) == 0 ? level_ : steep_).push_back(index);
  }

  void emit(const std::array<Corner, 3>& corners) {
    RangeCoder::require(mesh_.triangle_count() < most_triangles_);
    links_.resize(points_.size());
    for (const Corner& corner : corners) mesh_.indices.push_back(vertex_of(corner));
  }

  std::uint32_t vertex_of(const Corner& corner) {
    std::uint32_t& newest = links_[corner.point].newest_vertex;
    std::uint32_t vertex = newest;
    for (int tries = 0; vertex != kNone && tries < kMostTries; ++tries) {
      if (mesh_.vertices[vertex].paint == corner.paint) return vertex;
      vertex = older_vertex_[vertex];
    }
    older_vertex_.push_back(
        std::exchange(newest, static_cast<std::uint32_t>(mesh_.vertices.size())));
    mesh_.vertices.push_back({points_[corner.point], corner.paint});
    return newest;
  }

  RangeCoder& coder_;
  PaintCoder& paints_;
  Context context_;
  std::size_t most_triangles_;
  PointCoder points_;
  std::optional<TriangleSource> source_;

  std::vector<Gate> gates_;
  std::vector<std::uint32_t> steep_;
  std::vector<std::uint32_t> level_;
  std::vector<Links> links_;  // For each point.
  /// Where the last region began.
  Point seed_ = 0;
  Mesh mesh_;
  /// Lists of the vertices at each point.
  std::vector<std::uint32_t> older_vertex_;
};

}  // namespace

Mesh code_surface(RangeCoder& coder, PaintCoder& paints, Context context, bool is_fine,
                  const Mesh* mesh, std::size_t most_triangles) {
  return SurfaceCoder(coder, paints, context, is_fine, mesh, most_triangles).run();
}

}  // namespace sightline
