#include "server/streaming/budget/ledger.h"

#include <bit>
#include <numeric>

#include "common/statistics.h"

namespace sightline {

Ledger::Ledger(const Scene& scene, std::uint64_t budget_bytes, LodSettings settings)
    : scene_(&scene), settings_(settings) {
  constexpr std::uint64_t kNoLimit = std::uint64_t{1} << 60;
  budget_ = budget_bytes == 0 ? kNoLimit : std::min(budget_bytes, kNoLimit);
}

void Ledger::follow(const Scene& scene, const IdSet& removed) {
  scene_ = &scene;
  std::ranges::copy_if(removed, std::back_inserter(removed_),
                       [&](ObjectId id) { return holds(id); });
}

std::uint64_t Ledger::share_bytes(double share) const {
  return static_cast<std::uint64_t>(share * static_cast<double>(budget_));
}

std::uint64_t Ledger::cost_of(ObjectId id) const {
  const auto unusual = unusual_costs_.find(id);
  return unusual != unusual_costs_.end() ? unusual->second : base_cost((*scene_)[id], settings_);
}

std::uint64_t Ledger::cost_of(std::span<const ObjectId> ids) const {
  std::uint64_t total = 0;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (i + policy::kPrefetchAhead < ids.size())
      prefetch((*scene_)[ids[i + policy::kPrefetchAhead]]);
    total += cost_of(ids[i]);
  }
  return total;
}

std::uint64_t Ledger::cost_lacking(const IdSet& ids) const {
  return std::transform_reduce(ids.begin(), ids.end(), std::uint64_t{0}, std::plus{},
                               [&](ObjectId id) { return holds(id) ? 0 : cost_of(id); });
}

double Ledger::share_of_budget(const IdSet& ids) const {
  return ratio(cost_of(ids), usable_bytes());
}

void Ledger::require_fit(const IdSet& ids) const {
  const double share = share_of_budget(ids);
  if (share <= 1) return;
  const double budget_mb = static_cast<double>(budget_) / 1e6;
  throw Error(
      "the view from here needs {:.1f} MB{} and the memory budget is {:.1f} MB; raise --cache-mb "
      "or "
      "lower --cell-size",
      share * budget_mb, settings_.begins_in_full ? "" : " even at its coarsest,", budget_mb);
}

void Ledger::take_note_of(const ReadyPiece& base) {
  if (base.cost > cost_of(base.node)) unusual_costs_[base.node] = base.cost;
}

void Ledger::add(ObjectId id) {
  if (!nodes_.insert(id)) return;
  piece_bytes_ += cost_of(id);
  if ((*scene_)[id].is_removed) removed_.push_back(id);
}

void Ledger::add(const Refinements::Entry& refinement) {
  refinements_.add(refinement);
  piece_bytes_ += refinement.cost;
}

Lod Ledger::texture_lod(ObjectId id) const {
  return static_cast<Lod>(std::bit_width(textures_.of(id).lods >> 1));
}

void Ledger::put_texture(const Refinements::Entry& level) {
  if (texture_lod(level.node) == 0) texture_order_.push_back(level.node);
  texture_bytes_ += level.cost - textures_.replace(level);
}

void Ledger::resume(const wire::Resume& resume) {
  texture_room_ = std::min(resume.texture_room_bytes(), policy::kMostTextureRoom);
}

void Ledger::resume(const wire::Inventory& part, const NodeCounts& counts) {
  const IdSet bases = decode_node_set(part.bases(), {counts.objects, counts.groups});
  const IdSet details = decode_node_set(
      part.details(), {counts.objects, counts.groups, settings_.has_skins ? counts.textures : 0});
  if (std::cmp_not_equal(part.detail_lods_size(), details.size()) ||
      std::cmp_not_equal(part.detail_bytes_size(), details.size()))
    throw Error("an Inventory does not give the LODs and the bytes of each of its details");
  IdSet all;
  std::ranges::set_union(bases, details, std::back_inserter(all));
  if (all.empty() ? !part.is_last() : all.front() < next_in_inventory_)
    throw Error("an Inventory is empty, or out of order");
  if (!all.empty()) next_in_inventory_ = ObjectId{index_of(all.back()) + 1};

  for (const ObjectId id : bases) add(id);
  for (int i = 0; i < std::ssize(details); ++i) {
    constexpr std::uint32_t kMostBytes = 1 << 30;  // So that more can be added to it.
    const Refinements::Entry entry{details[i], std::min(part.detail_bytes(i), kMostBytes),
                                   part.detail_lods(i)};
    if (entry.lods < 2 || entry.cost == 0 ||
        (!is_texture(entry.node) &&
         (!holds(entry.node) || base_error_m((*scene_)[entry.node], settings_) == 0)))
      throw Error("an Inventory has detail of node {} that cannot have been sent",
                  index_of(entry.node));
    is_texture(entry.node) ? put_texture(entry) : add(entry);
  }
}

}  // namespace sightline
