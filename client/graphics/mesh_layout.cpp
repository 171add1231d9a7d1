#include "client/graphics/mesh_layout.h"

#include <algorithm>

#include "common/geometry/wall_set.h"

namespace sightline {

/// The last page of each kind is half empty, which must be little of the budget.
MeshLayout::MeshLayout(std::uint64_t budget_bytes)
    : page_bytes_(std::clamp<std::uint64_t>(budget_bytes / 32, 256 << 10, 8 << 20)) {}

MeshLayout::Upload MeshLayout::allocate(Content content, std::span<const std::byte> bytes) {
  if (bytes.empty()) return {};
  for (auto& [number, page] : pages_) {
    if (page.content != content) continue;
    if (const auto offset = page.ranges.allocate(bytes.size()))
      return {number, content, page.bytes, *offset, bytes};
  }
  pages_.emplace(++last_page_, Page{content, std::max(page_bytes_, bytes.size())});
  return allocate(content, bytes);
}

std::array<MeshLayout::Upload, 2> MeshLayout::add(const Delivery& delivery, PackedMesh& mesh) {
  const auto& [bounds, has_skin, has_sheets, order] = mesh.facts;
  const std::array uploads{
      allocate(has_skin ? Content::kSkinnedVertices : Content::kVertices, mesh.vertices),
      allocate(Content::kIndices, std::as_bytes(std::span(mesh.indices)))};
  // WebGL2 cannot draw from a base vertex.
  const auto first = static_cast<std::uint32_t>(
      uploads[0].offset / (has_skin ? sizeof(SkinnedVertex) : sizeof(PackedVertex)));
  for (std::uint32_t& index : mesh.indices) index += first;

  const auto range_of = [](const Upload& upload) {
    return Range{upload.page, static_cast<std::uint32_t>(upload.offset),
                 static_cast<std::uint32_t>(upload.bytes.size())};
  };
  Node& node = held_[delivery.id];
  node.bounds.add(bounds);
  node.slots.reserve(node.slots.size() + 1);  // Spare capacity would add up.
  node.slots.push_back({delivery.piece, delivery.gain, range_of(uploads[0]), range_of(uploads[1]),
                        has_skin, has_sheets,
                        order ? std::make_unique<const FacingOrder>(*order) : nullptr});
  memory_bytes_ += node.slots.back().cost();
  ++revision_;
  return uploads;
}

std::vector<std::uint32_t> MeshLayout::release(const Update& update) {
  std::vector<std::uint32_t> unused;
  const auto discard = [&](ObjectId id, std::size_t slots_kept) {
    const auto found = held_.find(id);
    if (found == held_.end()) return;
    for (std::vector<Slot>& slots = found->second.slots; slots.size() > slots_kept;
         slots.pop_back()) {
      for (const auto& [page, offset, bytes] : {slots.back().vertices, slots.back().indices}) {
        if (bytes == 0) continue;
        RangeAllocator& ranges = pages_.at(page).ranges;
        ranges.release(offset, bytes);
        if (ranges.is_unused()) pages_.erase(unused.emplace_back(page));
      }
      memory_bytes_ -= slots.back().cost();
      ++revision_;
    }
    slots_kept > 0 ? found->second.slots.shrink_to_fit() : void(held_.erase(found));
  };
  while (update.starts_afresh() && !held_.empty()) discard(held_.begin()->first, 0);
  if (const auto* released = update.as<Release>()) {
    for (const ObjectId id : released->details) discard(id, 1);
    for (const ObjectId id : released->objects) discard(id, 0);
  }
  return unused;
}

/// Nearest first, and the ground last, as it is mostly under other things.
std::vector<MeshLayout::Choice> MeshLayout::choose(const IdSet& ids,
                                                   const Projection& projection) const {
  const Frustum frustum(projection);
  std::vector<Choice> choices;
  for (const ObjectId id : ids) {
    const auto found = held_.find(id);
    if (found == held_.end() || !frustum.may_show(found->second.bounds)) continue;
    const Box& bounds = found->second.bounds;
    const bool is_ground = bounds.size().z < bounds.size().x / 50;
    choices.push_back({id, &found->second,
                       (is_ground ? 1e9 : 0) + glm::distance(bounds.centre(), projection.origin)});
  }
  std::ranges::stable_sort(choices, {}, &Choice::distance);
  return choices;
}

void MeshLayout::refine(std::vector<Choice>& choices, const Projection& projection,
                        const DetailPolicy& policy) {
  struct Step {
    double gain;
    Choice* choice;
    const Slot* slot;
    std::size_t triangles_replaced;
  };
  std::vector<Step> steps;
  std::size_t triangles = 0;
  std::array<double, kMaxLods> gains{kInfinity};  // Of one node at a time.
  std::array<std::size_t, kMaxLods> sizes{};
  for (Choice& choice : choices) {
    for (const FacingOrder::Run& run : choice.node->slots[0].runs(projection))
      triangles += run.count;
    for (const Slot& slot : choice.node->slots) {
      const Piece& piece = slot.piece;
      sizes[piece.lod] = slot.triangles();
      if (piece.lod == 0) continue;
      gains[piece.lod] = std::min(slot.gain.radians_from({projection.origin, projection.origin}),
                                  gains[piece.parent]);
      if (gains[piece.lod] > policy.tolerance_radians &&
          (policy.walls == nullptr ||
           !is_on_hidden_walls(choice.id, piece, slot.gain.facing, *policy.walls)))
        steps.push_back(
            {gains[piece.lod], &choice, &slot, piece.replaces_parent ? sizes[piece.parent] : 0});
    }
  }
  std::ranges::stable_sort(steps, std::greater{}, &Step::gain);
  for (const auto& [gain, choice, slot, triangles_replaced] : steps) {
    const Piece& piece = slot->piece;
    const std::size_t after = triangles + slot->triangles() - triangles_replaced;
    if (after > policy.triangle_budget || (choice->chosen & bit_of(piece.parent)) == 0) continue;
    triangles = after;
    choice->chosen |= bit_of(piece.lod);
    choice->replaced |= piece.replaces_parent ? bit_of(piece.parent) : 0;
  }
}

std::array<FacingOrder::Run, 2> MeshLayout::Slot::runs(const Projection& projection) const {
  if (order && projection.is_perspective()) return order->runs_facing(projection.origin);
  return {{{0, triangles()}}};
}

MeshLayout::DrawList MeshLayout::draw_list(const IdSet& ids, const Projection& projection,
                                           const DetailPolicy& policy) const {
  std::vector<Choice> choices = choose(ids, projection);
  refine(choices, projection, policy);
  const GridPoint origin = to_grid(projection.origin);
  DrawList list{origin, projection.origin - to_metres(origin), projection.matrix, {choices.size()}};
  const auto draw = [&](const Slot& slot) {
    auto batch = std::ranges::find_if(list.batches, [&](const Batch& b) {
      return b.vertex_page == slot.vertices.page && b.index_page == slot.indices.page &&
             b.has_sheets == slot.has_sheets;
    });
    if (batch == list.batches.end())
      batch = list.batches.insert(
          batch, {slot.vertices.page, slot.indices.page, slot.has_skin, slot.has_sheets});
    for (const auto& [first, triangles] : slot.runs(projection)) {
      if (triangles == 0) continue;
      batch->index_counts.push_back(static_cast<std::int32_t>(3 * triangles));
      batch->byte_offsets.push_back(slot.indices.offset + 12 * first);
      list.count.triangles += triangles;
    }
  };
  for (const Choice& choice : choices) {
    const std::vector<Slot>& slots = choice.node->slots;
    // What stands out from a wall goes before the wall.
    for (std::size_t i = 1; i <= slots.size(); ++i) {
      const Slot& slot = slots[i % slots.size()];
      if ((choice.chosen & ~choice.replaced & bit_of(slot.piece.lod)) != 0 && slot.triangles() > 0)
        draw(slot);
    }
  }
  list.count.batches = list.batches.size();
  return list;
}

}  // namespace sightline
