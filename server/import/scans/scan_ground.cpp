#include "server/import/scans/scan_ground.h"

#include "common/error.h"
#include "common/parallel.h"
#include "common/statistics.h"
#include "server/import/models/height_field.h"
#include "server/import/models/raster.h"
#include "server/import/scans/scan_spool.h"
#include "server/import/seating.h"

namespace sightline {
namespace {

/// The lowest surface of a scan over each sample of a lattice.
class LowestSurface {
 public:
  LowestSurface(const ScanSpool& scan, const Terrain& lattice)
      : lattice_(lattice),
        heights_(lattice.heights_mm.size(), kNoSurface),
        tops_(heights_.size(), -kNoSurface) {
    std::mutex mutex;
    parallel_for(scan.pieces().size(), hardware_threads(), [&](std::size_t piece) {
      const Mesh mesh = scan.load(piece).mesh;
      std::vector<std::pair<std::size_t, float>> hits;
      for (std::size_t t = 0; t < mesh.triangle_count(); ++t) sample(corners_of(mesh, t), hits);
      const std::scoped_lock lock(mutex);
      for (const auto& [i, z] : hits) {
        heights_[i] = std::min(heights_[i], z);
        tops_[i] = std::max(tops_[i], z);
      }
    });
  }

  std::size_t size() const { return heights_.size(); }
  glm::ivec2 place_of(std::size_t i) const { return {i % lattice_.count.x, i / lattice_.count.x}; }
  std::size_t index_of(const glm::ivec2& p) const {
    return static_cast<std::size_t>(p.y) * lattice_.count.x + p.x;
  }
  double spacing() const { return lattice_.spacing; }
  Vec3 point(std::size_t i) const {
    return {lattice_.origin + lattice_.spacing * Vec2(place_of(i)), heights_[i]};
  }
  bool covers(const glm::ivec2& p) const { return (*this)[p] < kNoSurface; }
  float operator[](const glm::ivec2& p) const {
    const bool is_within = p.x >= 0 && p.y >= 0 && p.x < lattice_.count.x && p.y < lattice_.count.y;
    return is_within ? heights_[index_of(p)] : kNoSurface;
  }

  /// The lattice must have the heights of the ground by now.
  ScanCover cover() const {
    constexpr double kLowestRoofM = 2.5;
    ScanCover cover{lattice_.origin, lattice_.spacing, lattice_.count,
                    std::vector<ScanCover::Sample>(size())};
    for (std::size_t i = 0; i < size(); ++i) {
      if (heights_[i] == kNoSurface) continue;
      const bool is_built = tops_[i] > to_metres(lattice_.heights_mm[i]) + kLowestRoofM;
      cover.samples[i] = is_built ? ScanCover::Sample::kBuilt : ScanCover::Sample::kOpen;
    }
    return cover;
  }

  /// As a street or a roof is, and a wall or a bush is not.
  bool is_smooth(const glm::ivec2& p) const {
    constexpr double kSteepest = 0.7;
    const double most_bend_m = 0.2 * std::sqrt(spacing());
    return std::ranges::all_of(std::array{glm::ivec2{1, 0}, glm::ivec2{0, 1}},
                               [&](const glm::ivec2& way) {
                                 const float before = (*this)[p - way];
                                 const float after = (*this)[p + way];
                                 return std::abs(after - before) < 2 * kSteepest * spacing() &&
                                        std::abs(after + before - 2 * (*this)[p]) < most_bend_m;
                               });
  }

 private:
  static constexpr float kNoSurface = std::numeric_limits<float>::infinity();

  void sample(const Corners& t, std::vector<std::pair<std::size_t, float>>& hits) const {
    const auto steps = [&](const Vec3& p) {
      return (Vec2(p) - lattice_.origin) / lattice_.spacing;
    };
    const glm::ivec2 first = glm::ceil(steps(glm::min(t[0], glm::min(t[1], t[2]))));
    const glm::ivec2 last = glm::floor(steps(glm::max(t[0], glm::max(t[1], t[2]))));
    for (int y = std::max(first.y, 0); y <= std::min(last.y, lattice_.count.y - 1); ++y) {
      for (int x = std::max(first.x, 0); x <= std::min(last.x, lattice_.count.x - 1); ++x) {
        const Vec2 p = lattice_.sample(x, y);
        const auto weight = [&](int a, int b) { return cross(Vec2(t[a]) - p, Vec2(t[b]) - p); };
        const Vec3 weights = Vec3{weight(1, 2), weight(2, 0), weight(0, 1)} / normal_of(t).z;
        if (weights.x > -1e-6 && weights.y > -1e-6 && weights.z > -1e-6)
          hits.emplace_back(index_of({x, y}), glm::dot(weights, Vec3{t[0].z, t[1].z, t[2].z}));
      }
    }
  }

  const Terrain& lattice_;
  std::vector<float> heights_;
  std::vector<float> tops_;
};

constexpr std::array<glm::ivec2, 4> kFourWays{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

/// Smooth samples that hang together.
struct SmoothSheet {
  std::vector<std::uint32_t> samples;
  /// The share of its edge from which a wall goes down.
  double brink = 0;
};

/// The largest first.
std::vector<SmoothSheet> sheets_of(const LowestSurface& surface) {
  std::vector<bool> is_smooth(surface.size());
  for (std::size_t i = 0; i < surface.size(); ++i)
    is_smooth[i] = surface.is_smooth(surface.place_of(i));
  std::vector<bool> is_taken(surface.size());
  std::vector<SmoothSheet> sheets;
  for (std::uint32_t seed = 0; seed < surface.size(); ++seed) {
    if (!is_smooth[seed] || is_taken[seed]) continue;
    SmoothSheet sheet{{seed}};
    is_taken[seed] = true;
    std::size_t edges = 0;
    std::size_t drops = 0;
    for (std::size_t done = 0; done < sheet.samples.size(); ++done) {
      const glm::ivec2 p = surface.place_of(sheet.samples[done]);
      for (const glm::ivec2& way : kFourWays) {
        const auto next = static_cast<std::uint32_t>(surface.index_of(p + way));
        if (!is_smooth[next]) {
          constexpr int kSteps = 3;
          const double drop =
              surface[p] - std::min(surface[p + way * (kSteps - 1)], surface[p + way * kSteps]);
          ++edges;
          drops += drop > std::max(1.8, 0.5 * kSteps * surface.spacing()) ? 1 : 0;
        } else if (!is_taken[next]) {
          is_taken[sheet.samples.emplace_back(next)] = true;
        }
      }
    }
    sheet.brink = ratio(drops, edges);
    sheets.push_back(std::move(sheet));
  }
  std::ranges::stable_sort(sheets, std::greater{},
                           [](const SmoothSheet& s) { return s.samples.size(); });
  return sheets;
}

/// Seen from above, both streets and roofs are smooth sheets. Walls go down from most of a roof's
/// edge. That tells the large ones apart, and a small one is ground if it is near their level.
std::vector<Vec3> ground_points(const LowestSurface& surface, Terrain& scratch) {
  constexpr double kLargeSheetM2 = 1500;
  constexpr double kMostBrink = 0.4;
  const std::vector<SmoothSheet> sheets = sheets_of(surface);
  const double sample_m2 = surface.spacing() * surface.spacing();
  std::vector<Vec3> points;
  std::vector<const SmoothSheet*> doubtful;
  const auto take = [&](const SmoothSheet& sheet) {
    for (const std::uint32_t i : sheet.samples) points.push_back(surface.point(i));
  };
  for (const SmoothSheet& sheet : sheets) {
    const double area = sample_m2 * static_cast<double>(sheet.samples.size());
    if (sheet.brink > kMostBrink || area < 4) continue;
    area >= kLargeSheetM2 || points.empty() ? take(sheet) : doubtful.push_back(&sheet);
  }
  if (points.empty()) return points;
  // Twice, as one garden may lead down to the next.
  for (int round = 0; round < 2; ++round) {
    fit_terrain(scratch, points);
    std::erase_if(doubtful, [&](const SmoothSheet* sheet) {
      std::vector<double> heights;
      for (const std::uint32_t i : sheet->samples)
        heights.push_back(surface.point(i).z - scratch.height_at(surface.point(i)));
      const double size_m = std::sqrt(sample_m2 * static_cast<double>(heights.size()));
      const double height = percentile(heights, 20);
      const bool is_ground = height < 0.4 + 0.04 * size_m && height > -1 - 0.7 * size_m;
      if (is_ground) take(*sheet);
      return is_ground;
    });
  }
  return points;
}

/// As fine as a walker needs, if there are not too many samples.
Terrain walking_lattice(const Terrain& land) {
  for (const int parts : {20, 10, 5, 4, 2}) {
    const glm::ivec2 count = (land.count - 1) * parts + 1;
    const double spacing = land.spacing / parts;
    if (spacing >= 1 && snap(spacing) == spacing &&
        1.0 * count.x * count.y <= Terrain::kMaxSamples / 2.0)
      return {land.origin, spacing, count,
              std::vector<std::int32_t>(static_cast<std::size_t>(count.x) * count.y)};
  }
  return land;
}

/// Puts the `land` under the `walked` ground and all of the scan, and further under away from its
/// rim.
void sink_beneath(const LowestSurface& surface, const Terrain& walked, Terrain& land) {
  constexpr double kDeepestPitM = 15;
  constexpr double kLeastClearanceM = 0.3;
  constexpr double kMostClearanceM = 8;
  constexpr double kSlope = 0.25;
  const int parts = static_cast<int>(std::lround(land.spacing / walked.spacing));
  std::vector<double> clearances(land.heights_mm.size(), kLeastClearanceM);
  std::vector<bool> is_covered(clearances.size());
  for (std::size_t i = 0; i < clearances.size(); ++i) {
    const glm::ivec2 middle = parts * glm::ivec2{i % land.count.x, i / land.count.x};
    const double ground = walked.sample(middle.x, middle.y).z;
    double lowest = kInfinity;
    int count = 0;
    for (int y = middle.y - parts; y <= middle.y + parts; ++y) {
      for (int x = middle.x - parts; x <= middle.x + parts; ++x) {
        if (!surface.covers({x, y})) continue;
        lowest = std::min({lowest, walked.sample(x, y).z,
                           std::max<double>(surface[{x, y}], ground - kDeepestPitM)});
        ++count;
      }
    }
    land.heights_mm[i] =
        static_cast<std::int32_t>(to_grid(count > 0 ? std::min(lowest, ground) : ground));
    is_covered[i] = count > 0;
    if (count > 0.9 * (2 * parts + 1) * (2 * parts + 1)) clearances[i] = kMostClearanceM;
  }
  // Two sweeps spread each limit to all the others.
  for (const int way : {1, -1}) {
    for (auto n = std::ssize(clearances), i = way > 0 ? 0 : n - 1; i >= 0 && i < n; i += way) {
      for (const auto before : {i - way, i - std::ptrdiff_t{way} * land.count.x}) {
        if (before >= 0 && before < n)
          clearances[i] = std::min(clearances[i], clearances[before] + kSlope * land.spacing);
      }
    }
  }
  for (std::size_t i = 0; i < clearances.size(); ++i)
    land.heights_mm[i] -= static_cast<std::int32_t>(is_covered[i] ? to_grid(clearances[i]) : 0);
}

}  // namespace

ScanCover fit_ground_to_scan(CityPlan& plan) {
  const std::shared_ptr<const Terrain> given = plan.info.terrain;
  Terrain land = given ? *given : lattice_over(plan.bounds().grown(kTileSizeM), 10);
  Terrain walked = walking_lattice(land);
  const LowestSurface surface(*plan.scan, walked);
  std::vector<Vec3> points = ground_points(surface, walked);
  if (points.empty())
    points.emplace_back(Vec2(plan.scan->bounds().centre()), plan.scan->bounds().min.z);
  if (std::abs(points.front().z) > 1e6)
    throw Error("the ground is {:.0f} km from sea level; check --crs and --up",
                std::abs(points.front().z) / 1000);
  const Rect scanned = sightline::plan(plan.scan->bounds()).grown(2 * land.spacing);
  for (std::size_t i = 0; given && i < surface.size(); ++i) {
    if (const Vec2 p = surface.point(i); !scanned.contains(p))
      points.emplace_back(p, given->height_at(p));
  }
  fit_terrain(walked, points);
  sink_beneath(surface, walked, land);

  // Beyond the scan, and in its large holes, people walk on what is drawn.
  for (std::size_t i = 0; i < surface.size(); ++i) {
    const glm::ivec2 p = surface.place_of(i);
    const auto is_near = [&](const glm::ivec2& way) {
      return surface.covers(p + way) || surface.covers(p + 3 * way);
    };
    const auto beneath = static_cast<std::int32_t>(to_grid(land.height_at(surface.point(i))));
    std::int32_t& height = walked.heights_mm[i];
    height = std::ranges::any_of(kFourWays, is_near) ? std::max(height, beneath) : beneath;
  }
  ScanCover cover = surface.cover();
  seat_on(std::move(land), plan, std::move(walked));
  return cover;
}

}  // namespace sightline
