#include "server/verify/ray_caster.h"

#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <algorithm>
#include <bit>
#include <map>

#include "common/error.h"
#include "common/statistics.h"

namespace sightline {
namespace {

RTCRayHit make_ray(const glm::vec3& origin, const glm::vec3& direction) {
  RTCRayHit query{};
  query.ray.org_x = origin.x;
  query.ray.org_y = origin.y;
  query.ray.org_z = origin.z;
  query.ray.dir_x = direction.x;
  query.ray.dir_y = direction.y;
  query.ray.dir_z = direction.z;
  query.ray.tfar = std::numeric_limits<float>::infinity();
  query.ray.mask = ~0U;
  query.hit.geomID = RTC_INVALID_GEOMETRY_ID;
  return query;
}

bool is_sheet(Material material) {
  return material == Material::kSheet || material == Material::kClearSheet ||
         material == Material::kPhotoSheet;
}

/// The median centre of a few objects from all over the range of ids. Removed objects have no
/// centre, and one that was added far away does not move it.
Vec3 middle_of(std::size_t object_count, const std::function<Mesh(ObjectId)>& mesh_of) {
  constexpr std::size_t kSamples = 32;
  std::vector<Vec3> centres;
  for (std::uint32_t i = 0; i < object_count; ++i) {
    const Box bounds = mesh_of(ObjectId{i}).bounds();
    if (bounds.empty()) continue;
    centres.push_back(bounds.centre());
    i += static_cast<std::uint32_t>(object_count / kSamples);
  }
  if (centres.empty()) throw Error("the scene has no triangles to cast rays at");
  return median(std::move(centres));
}

// All that differs between Embree 3 and 4.
#if RTC_VERSION_MAJOR >= 4
using QueryContext = RTCRayQueryContext;
constexpr RTCSceneFlags kFiltersEachQuery = RTC_SCENE_FLAG_FILTER_FUNCTION_IN_ARGUMENTS;

void intersect(RTCScene scene, RTCRayHit& query, QueryContext& context,
               RTCFilterFunctionN filter = nullptr) {
  rtcInitRayQueryContext(&context);
  RTCIntersectArguments arguments;
  rtcInitIntersectArguments(&arguments);
  arguments.context = &context;
  arguments.filter = filter;
  if (filter != nullptr) arguments.flags = RTC_RAY_QUERY_FLAG_INVOKE_ARGUMENT_FILTER;
  rtcIntersect1(scene, &query, &arguments);
}
#else
using QueryContext = RTCIntersectContext;
constexpr RTCSceneFlags kFiltersEachQuery = RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION;

void intersect(RTCScene scene, RTCRayHit& query, QueryContext& context,
               RTCFilterFunctionN filter = nullptr) {
  rtcInitIntersectContext(&context);
  context.filter = filter;
  rtcIntersect1(scene, &context, &query);
}
#endif

/// Notes every triangle along a ray, by turning each hit down.
struct AllHits : QueryContext {
  std::map<std::uint32_t, bool> faces_up;

  static void note(const RTCFilterFunctionNArguments* hit) {
    static_cast<AllHits*>(hit->context)->faces_up[RTCHitN_primID(hit->hit, 1, 0)] =
        RTCHitN_Ng_z(hit->hit, 1, 0) > 0;
    hit->valid[0] = 0;
  }
};

}  // namespace

RayCaster::RayCaster(std::size_t object_count, const std::function<Mesh(ObjectId)>& mesh_of)
    : device_(rtcNewDevice(nullptr), rtcReleaseDevice), scene_(nullptr, rtcReleaseScene) {
  if (!device_) throw Error("Embree cannot run on this processor");
  origin_ = glm::round(middle_of(object_count, mesh_of));
  for (std::uint32_t i = 0; i < object_count; ++i) {
    const Mesh mesh = mesh_of(ObjectId{i});
    const auto base = static_cast<std::uint32_t>(vertices_.size());
    for (const Vertex& v : mesh.vertices) vertices_.emplace_back(to_metres(v.position) - origin_);
    for (const std::uint32_t index : mesh.indices) indices_.push_back(base + index);
    first_triangle_.push_back(static_cast<std::uint32_t>(indices_.size() / 3));
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t)
      materials_.push_back(mesh.corner(t, 0).paint.material);
    bounds_.push_back(mesh.bounds());
  }
  vertices_.emplace_back(0);  // Embree reads the last vertex with a 16-byte load.

  RTCGeometry triangles = rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_TRIANGLE);
  rtcSetSharedGeometryBuffer(triangles, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                             vertices_.data(), 0, sizeof(glm::vec3), vertices_.size() - 1);
  rtcSetSharedGeometryBuffer(triangles, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, indices_.data(),
                             0, 3 * sizeof(std::uint32_t), indices_.size() / 3);
  rtcCommitGeometry(triangles);
  scene_.reset(rtcNewScene(device_.get()));
  // In robust mode no ray slips between two triangles of one wall, as far as floats can tell.
  rtcSetSceneFlags(scene_.get(), RTC_SCENE_FLAG_ROBUST | kFiltersEachQuery);
  rtcAttachGeometry(scene_.get(), triangles);
  rtcReleaseGeometry(triangles);
  rtcCommitScene(scene_.get());
  if (const RTCError error = rtcGetDeviceError(device_.get()); error != RTC_ERROR_NONE) {
    throw Error("Embree failed with error {}; it may be out of memory", static_cast<int>(error));
  }
}

ObjectId RayCaster::owner_of(std::uint32_t triangle) const {
  const auto after = std::ranges::upper_bound(first_triangle_, triangle);
  return ObjectId{static_cast<std::uint32_t>(after - first_triangle_.begin() - 1)};
}

std::optional<ObjectId> RayCaster::first_hit(const Vec3& origin, const Vec3& direction) const {
  const std::optional<Hit> hit = cast(origin, direction);
  return hit ? std::optional(hit->object) : std::nullopt;
}

std::optional<RayCaster::Hit> RayCaster::cast(const Vec3& origin, const Vec3& direction) const {
  QueryContext context;
  // Half of all rays, by a bit of their direction that means nothing, pass through what is clear.
  const bool passes_through = (std::bit_cast<std::uint64_t>(direction.x) & 0x100) != 0;
  RTCRayHit query = make_ray(origin - origin_, direction);
  for (;;) {
    intersect(scene_.get(), query, context);
    if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID) return std::nullopt;
    if (!passes_through || materials_[query.hit.primID] != Material::kClearSheet) break;
    const float beyond = query.ray.tfar * (1 + 1e-6F) + 1e-6F;
    query = make_ray(origin - origin_, direction);
    query.ray.tnear = beyond;
  }
  const bool is_back =
      glm::dot(direction, Vec3{query.hit.Ng_x, query.hit.Ng_y, query.hit.Ng_z}) > 0;
  return Hit{owner_of(query.hit.primID), query.ray.tfar,
             is_back && !is_sheet(materials_[query.hit.primID])};
}

/// To its nearest opaque triangle, by the test of Möller and Trumbore (1997); infinity if the ray
/// misses it.
double RayCaster::distance_to(ObjectId id, const Vec3& origin, const Vec3& direction) const {
  double nearest = kInfinity;
  for (std::size_t t = first_triangle_[index_of(id)]; t < first_triangle_[index_of(id) + 1]; ++t) {
    const auto corner = [&](std::size_t i) { return Vec3(vertices_[indices_[3 * t + i]]); };
    const Vec3 along = corner(1) - corner(0);
    const Vec3 across = corner(2) - corner(0);
    const Vec3 from = origin - origin_ - corner(0);
    const Vec3 p = glm::cross(direction, across);
    const Vec3 q = glm::cross(from, along);
    const Vec3 uvt =
        Vec3{glm::dot(from, p), glm::dot(direction, q), glm::dot(across, q)} / glm::dot(along, p);
    if (uvt.x >= 0 && uvt.y >= 0 && uvt.x + uvt.y <= 1 && uvt.z > 0 &&
        materials_[t] != Material::kClearSheet)
      nearest = std::min(nearest, uvt.z);
  }
  return nearest;
}

std::optional<ObjectId> RayCaster::confirmed_first_hit(const Vec3& origin,
                                                       const Vec3& direction) const {
  constexpr double kAsideM = 0.003;
  constexpr double kTieM = 0.01;
  std::optional<Hit> first = cast(origin, direction);
  for (int i = 0; i < 6 && first; ++i) {
    Vec3 aside{0};
    aside[i / 2] = i % 2 == 0 ? kAsideM : -kAsideM;
    const std::optional<Hit> beside = cast(origin + aside, direction);
    if (!beside || beside->object == first->object) continue;
    const double distance = distance_to(beside->object, origin, direction);
    if (distance < first->distance - kTieM / glm::length(direction))
      first = {beside->object, distance};
  }
  return first ? std::optional(first->object) : std::nullopt;
}

bool RayCaster::is_indoors(const Vec3& p, Sheets sheets) const {
  AllHits hits{};
  RTCRayHit query = make_ray(p - origin_, {0, 0, 1});
  intersect(scene_.get(), query, hits, AllHits::note);
  std::map<ObjectId, int> exits;
  for (const auto& [triangle, up] : hits.faces_up) {
    if (sheets == Sheets::kCounted || !is_sheet(materials_[triangle]))
      exits[owner_of(triangle)] += up ? 1 : -1;
  }
  return std::ranges::any_of(exits, [](const auto& entry) { return entry.second > 0; });
}

std::pair<Vec3, Vec3> RayCaster::surface_sample(ObjectId id, Random& random) const {
  const std::uint32_t first = first_triangle_[index_of(id)];
  const std::uint32_t count = first_triangle_[index_of(id) + 1] - first;
  if (count == 0) return {origin_, {0, 0, 1}};
  const std::size_t triangle = first + random.below(count);
  const auto corner = [&](std::size_t i) { return Vec3(vertices_[indices_[3 * triangle + i]]); };
  const Vec3 along = corner(1) - corner(0);
  const Vec3 across = corner(2) - corner(0);
  Vec2 share{random.unit(), random.unit()};
  if (share.x + share.y > 1) share = 1.0 - share;
  return {origin_ + corner(0) + share.x * along + share.y * across,
          glm::normalize(glm::cross(along, across) + 1e-12)};
}

Vec3 RayCaster::point_on(ObjectId id, Random& random) const {
  const std::uint32_t first = first_triangle_[index_of(id)];
  if (first == first_triangle_[index_of(id) + 1]) return origin_;  // An edit has removed it.
  const std::size_t triangle = first + random.below(first_triangle_[index_of(id) + 1] - first);
  Vec3 sum{0};
  double total = 0;
  for (std::size_t corner = 0; corner < 3; ++corner) {
    const double weight = std::pow(random.unit(), 4) + 1e-4;
    sum += weight * Vec3(vertices_[indices_[3 * triangle + corner]]);
    total += weight;
  }
  return origin_ + sum / total;
}

}  // namespace sightline
