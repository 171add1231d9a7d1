#include "server/sampling/sampler.h"

#include <mutex>
#include <numeric>

#include "common/parallel.h"
#include "common/statistics.h"

namespace sightline {
namespace {

using Method = SamplerSettings::Method;

constexpr std::size_t kLotSize = 256;
constexpr std::size_t kMaxCandidates = 100'000;

bool is_mutation(Distribution distribution) {
  return distribution >= Distribution::kTwoPointMutation;
}

}  // namespace

Sampler::Sampler(const RayCaster& caster, ViewSpace space, SamplerSettings settings)
    : caster_(&caster),
      settings_(std::move(settings)),
      solution_(std::move(space), caster.object_count()) {}

void Sampler::step() {
  std::vector<Lot> lots = plan_lots();
  const std::uint64_t seed = Random(settings_.seed + (steps_ << 20)).next();
  parallel_for(lots.size(), settings_.threads,
               [&](std::size_t i) { cast(lots[i], Random(seed + i).next()); });
  const std::unique_lock lock(mutex_);
  merge(lots);
  ++steps_;
}

std::vector<Sampler::Lot> Sampler::plan_lots() {
  constexpr std::size_t kLots = kSamplesEachStep / kLotSize;
  std::vector<Lot> lots;
  std::size_t mutations = 0;
  double share_so_far = 0;
  for (std::size_t i = 0; i < kDistributionCount; ++i) {
    const auto distribution = static_cast<Distribution>(i);
    for (share_so_far += mixture_[i]; ratio(lots.size(), kLots) < share_so_far - 1e-9;) {
      lots.push_back({is_mutation(distribution) && candidates_.empty() ? Distribution::kTwoPoint
                                                                       : distribution,
                      mutations});
      mutations += is_mutation(distribution) ? kLotSize : 0;
    }
  }
  // Uniform rays last, so that they measure the error that the rest of the step has left.
  std::ranges::reverse(lots);
  candidates_in_use_ = std::min(candidates_.size(), mutations / 2);
  return lots;
}

void Sampler::cast(Lot& lot, std::uint64_t seed) const {
  RaySource source(*caster_, solution_.space(), seed);
  for (std::uint32_t i = 0; i < kLotSize; ++i) {
    const Candidate* candidate = is_mutation(lot.distribution)
                                     ? &candidates_[(lot.first_candidate + i) % candidates_in_use_]
                                     : nullptr;
    if (const std::optional<Ray> ray = source.draw(lot.distribution, candidate)) cast(*ray, i, lot);
  }
  lot.cost += static_cast<double>(2 * kLotSize + source.rays_cast());
}

/// Casts both ways, for the longest free segment through the origin. Each cell that it pierces sees
/// the objects at both its ends.
void Sampler::cast(const Ray& ray, std::uint32_t sample, Lot& lot) const {
  const ViewSpace& space = solution_.space();
  const double far = space.bounds().distance_to(ray.origin) + glm::length(space.bounds().size());
  const bool is_global = settings_.method != Method::kReference;
  const std::array hits{caster_->cast(ray.origin, ray.direction),
                        is_global ? caster_->cast(ray.origin, -ray.direction) : std::nullopt};
  if ((hits[0] && hits[0]->is_from_inside) || (hits[1] && hits[1]->is_from_inside)) return;
  const std::array ends{ray.origin + (hits[0] ? hits[0]->distance : far) * ray.direction,
                        ray.origin - (hits[1] ? hits[1]->distance : far) * ray.direction};

  const std::size_t first_find = lot.finds.size();
  const bool is_uniform = lot.distribution == Distribution::kViewDirection;
  const auto credit = [&](std::uint32_t cell, const Vec3& eye) {
    lot.pierced.push_back(cell);
    for (std::size_t end = 0; end < 2; ++end) {
      if (!hits[end] || solution_.contains(cell, hits[end]->object)) continue;
      lot.finds.push_back({cell, hits[end]->object, eye, ends[end], sample,
                           is_uniform && space.cells()[cell].contains(ray.origin)});
    }
  };
  if (is_global) {
    // Short of its ends, whose rounding could reach through a wall into the next cell.
    constexpr double kShortM = 2e-3;
    const Vec3 from = ends[1] + kShortM * ray.direction;
    const Vec3 to = ends[0] - kShortM * ray.direction;
    if (glm::dot(to - from, ray.direction) > 0)
      space.for_each_pierced(from, to, [&](std::uint32_t cell, double share) {
        credit(cell, glm::mix(from, to, share));
      });
  } else {
    for (const std::uint32_t cell : space.cells_in({ray.origin, ray.origin}))
      credit(cell, ray.origin);
  }
  // Two solids that touch can show their outsides to a point within one of them.
  if (lot.finds.size() > first_find && !settings_.is_open(lot.finds.back().eye)) {
    lot.finds.resize(first_find);
    return;
  }
  if (is_uniform) lot.view_rays += is_global ? 2 : 1;
}

void Sampler::merge(const std::vector<Lot>& lots) {
  std::array<double, kDistributionCount> contributions{};
  std::array<double, kDistributionCount> costs{};
  std::vector<Candidate> fresh;
  auto& [view_rays, new_view_rays] = view_rays_.emplace_back();
  for (const Lot& lot : lots) {
    const auto index = static_cast<std::size_t>(lot.distribution);
    costs[index] += lot.cost;
    view_rays += lot.view_rays;
    for (const std::uint32_t cell : lot.pierced) ++solution_.sample_counts[cell];
    const Find* last = nullptr;
    for (const Find& find : lot.finds) {
      if (!solution_.insert(find.cell, find.object)) continue;
      ++contributions[index];
      new_view_rays += find.is_own ? 1 : 0;
      if (settings_.on_find)
        settings_.on_find(find.object, {find.eye, glm::normalize(find.hit - find.eye)});
      if (last == nullptr || last->sample != find.sample || last->object != find.object)
        fresh.push_back({find.eye, find.hit, find.object});
      last = &find;
    }
  }
  if (settings_.method != Method::kAdaptive) return;

  for (Candidate& candidate : std::span(candidates_).first(candidates_in_use_))
    ++candidate.mutations;
  candidates_.insert(candidates_.begin(), fresh.begin(), fresh.end());
  std::ranges::stable_sort(candidates_, {}, &Candidate::mutations);
  candidates_.resize(std::min(candidates_.size(), kMaxCandidates));

  // In proportion to recent finds for their cost (equation 4). Each keeps a little, so that it can
  // recover; uniform rays keep more, for they measure the error.
  constexpr std::array kLeastShares{0.1, 0.02, 0.02, 0.02, 0.02};
  for (std::size_t i = 0; i < kDistributionCount; ++i) {
    recent_gains_[i] = 0.7 * recent_gains_[i] +
                       (costs[i] > 0 ? contributions[i] / costs[i] : recent_gains_[0]) + 1e-9;
  }
  const double spare = 1 - std::accumulate(kLeastShares.begin(), kLeastShares.end(), 0.0);
  const double total = std::accumulate(recent_gains_.begin(), recent_gains_.end(), 0.0);
  for (std::size_t i = 0; i < kDistributionCount; ++i)
    mixture_[i] = kLeastShares[i] + spare * recent_gains_[i] / total;
}

double Sampler::estimated_pixel_error() const {
  // Equation 5 with P = 0.9 and k = 0.5 asks for 40 finds. The older half of the run is stale,
  // though.
  constexpr std::size_t kEnoughFinds = 40;
  std::size_t rays = 0;
  std::size_t finds = 0;
  for (std::size_t i = view_rays_.size(); i > view_rays_.size() / 2 && finds < kEnoughFinds; --i) {
    rays += view_rays_[i - 1].first;
    finds += view_rays_[i - 1].second;
  }
  if (rays == 0) return view_rays_.empty() ? kPixels : 0;  // Or there is nowhere to look from.
  return kPixels * ratio(std::max<std::size_t>(finds, 1), rays);
}

void Sampler::edit(const RayCaster& edited, const IdSet& changed,
                   std::function<bool(const Vec3&)> is_open) {
  const std::unique_lock lock(mutex_);
  caster_ = &edited;
  settings_.is_open = std::move(is_open);
  solution_.make_room_for(edited.object_count());
  for (const ObjectId id : changed) {
    // What has been taken away has no bounds, and hides nothing.
    const bool is_present =
        index_of(id) < edited.object_count() && !edited.object_bounds()[index_of(id)].empty();
    if (is_present)
      solution_.forget_behind(edited.object_bounds()[index_of(id)], edited.object_bounds());
    solution_.forget(id);
  }
  std::erase_if(candidates_, [&](const Candidate& candidate) {
    return std::ranges::binary_search(changed, candidate.object);
  });
  view_rays_.clear();
}

}  // namespace sightline
