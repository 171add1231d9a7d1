#include "server/streaming/plan/glimpse.h"

#include "server/model/side.h"
#include "server/streaming/policy.h"

namespace sightline {
namespace {

class Sightings {
 public:
  Sightings(std::vector<Sighting> all, const Box& eyes, std::size_t pictures)
      : all_(std::move(all)), eyes_(eyes), pictures_(static_cast<double>(pictures)) {
    std::ranges::sort(all_, std::greater{}, &Sighting::radians_each_metre);
  }

  /// A blur counts by its width and by the root of its area, up to `enough` pixels of each picture.
  /// So a sliver of a roof does not call for all of the roof.
  double radians_each_metre(const Box& bounds, const Facing& facing, double enough) const {
    const double distance = std::max(bounds.distance_to(eyes_), 1.0);
    const Box around = bounds.grown(policy::kGlimpseRadians * distance);
    const auto reach = static_cast<float>(facing.spread + policy::kGlimpseNormalSlack);
    double most = 0;
    double share = 0;
    for (auto seen = std::ranges::lower_bound(all_, 1.1 / distance, std::greater{},
                                              &Sighting::radians_each_metre);
         seen != all_.end() && share < 1 &&
         seen->radians_each_metre > std::max(most, 1 / (Cut::kScanAsideFactor * distance));
         ++seen) {
      if (!around.contains(seen->point) ||
          glm::distance(seen->normal, glm::vec3(facing.normal)) > reach)
        continue;
      share = std::min(share + 1 / (enough * pictures_), 1.0);
      most = std::max(most, seen->radians_each_metre * std::sqrt(share));
    }
    return std::min(most, 1 / distance);
  }

 private:
  std::vector<Sighting> all_;
  Box eyes_;
  double pictures_;
};

/// Calls `visit` for the dense nodes from the top down, and for their members if it returns true.
template <typename Visit>
void descend(const Scene& scene, const Visit& visit) {
  for (std::vector<ObjectId> pending = scene.roots(); !pending.empty();) {
    const ObjectId id = pending.back();
    pending.pop_back();
    if (is_group(id) ? !scene.group(id).fragment : !scene[id].dense) continue;
    if (visit(id) && is_group(id))
      std::ranges::copy(scene.group(id).members, std::back_inserter(pending));
  }
}

Sightings sightings_of(const Scene& scene, const Box& around, std::span<const Vec3> eyes,
                       const Gaze& gaze, bool is_on_foot, const Glimpse::ReadShapes& read_shapes,
                       const Checkpoint& checkpoint) {
  const Ball ball{around.centre(), glm::length(Vec2(around.size())) / 2};
  IdSet nodes;
  descend(scene, [&](ObjectId id) {
    if (gaze.clip(corners_of(plan(scene[id].bounds).grown(0.01)), ball).empty()) return false;
    if (is_group(id) && scene.group(id).fragment->shows(around, policy::kGlimpseRadians))
      return true;
    if (scene[id].triangles > 0) nodes.push_back(id);
    return false;
  });
  std::ranges::sort(nodes);
  const std::vector<SharedShape> shapes = read_shapes(nodes);
  std::vector<Sighting> all;
  for (const Vec3& eye : eyes) add_sightings(shapes, eye, gaze, is_on_foot, all, checkpoint);
  return {std::move(all), around, eyes.size()};
}

}  // namespace

Glimpse::Glimpse(const Scene& scene, Cut cut, std::span<const Vec3> eyes, const Gaze& gaze,
                 const Cut::Focus& before, const ReadShapes& read_shapes,
                 const Checkpoint& checkpoint) {
  const Cut::Focus& focus = cut.focus;
  const Sightings sightings =
      sightings_of(scene, focus.eyes, eyes, gaze, cut.is_from_the_street, read_shapes, checkpoint);
  const double enough =
      cut.is_from_the_street ? policy::kSightingsOnFoot : policy::kSightingsInTheAir;
  std::multimap<std::uint32_t, std::uint32_t> made_from;
  descend(scene, [&](ObjectId id) {
    const Fragment* own = is_group(id) ? scene.group(id).fragment.get() : nullptr;
    if (own == nullptr || !own->shows(focus.eyes, focus.tolerance_radians)) return false;
    if (const auto [entry, is_new] = fragments_.try_emplace(own->number); is_new) {
      entry->second = own->error_m * sightings.radians_each_metre(
                                         own->bounds, {}, before.opens(*own) ? enough / 2 : enough);
    }
    for (const ObjectId member : scene.group(id).members) {
      if (is_group(member)) made_from.emplace(own->number, scene.group(member).fragment->number);
    }
    return true;
  });
  // A fragment can be open only if all that were made from it are. Those have higher numbers.
  for (const auto& [outer, number] : made_from) {
    if (const auto inner = fragments_.find(number); inner != fragments_.end())
      fragments_[outer] = std::max(fragments_[outer], inner->second);
  }

  checkpoint();
  cut.focus.open = open_at(focus.tolerance_radians);
  descend(scene, [&](ObjectId id) {
    const SkinInfo* skin = scene[id].skin.get();
    for (std::size_t i = 0; skin != nullptr && i < skin->sides.size(); ++i) {
      const Side& side = skin->sides[i];
      if (const double radians = sightings.radians_each_metre(
              side.bounds, side.facing, policy::kSightingsShareOfASide * enough);
          radians > 0)
        sides_[side_id(id, i)] = static_cast<float>(radians);
    }
    return is_group(id) && !cut.stops_at(scene.group(id));
  });
}

std::shared_ptr<const Cut::Focus::Fragments> Glimpse::open_at(double tolerance_radians) const {
  Cut::Focus::Fragments open;
  for (const auto& [number, radians] : fragments_) {
    if (radians > tolerance_radians) open.push_back(number);
  }
  return std::make_shared<const Cut::Focus::Fragments>(std::move(open));
}

double Glimpse::radians_each_metre(ObjectId side) const {
  const auto entry = sides_.find(side);
  return entry != sides_.end() ? entry->second : 0;
}

}  // namespace sightline
