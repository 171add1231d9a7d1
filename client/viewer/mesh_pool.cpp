#include "client/viewer/mesh_pool.h"

#include <algorithm>
#include <utility>

#include "client/graphics/packed_mesh.h"
#include "common/geometry/wall_set.h"

namespace sightline {
namespace {

constexpr std::size_t kTriangleBytes = 3 * sizeof(std::uint32_t);

void upload(std::size_t offset, std::size_t bytes, const void* data) {
  glBufferSubData(GL_ARRAY_BUFFER, static_cast<GLintptr>(offset), static_cast<GLsizeiptr>(bytes),
                  data);
}

void use(const gl::Program& program, const Projection& projection) {
  const GridPoint origin = to_grid(projection.origin);
  program.use();
  program.set("grid_origin", glm::ivec3(origin));
  program.set("origin_remainder", glm::vec3(projection.origin - to_metres(origin)));
  program.set("projection", glm::mat4(projection.matrix));
}

}  // namespace

/// The last page of each kind is half empty, which must be little of the budget.
MeshPool::MeshPool(std::uint64_t budget_bytes)
    : page_bytes_(std::clamp<std::uint64_t>(budget_bytes / 32, 256 << 10, 8 << 20)) {}

MeshPool::Page::Page(std::size_t bytes, bool for_skins) : has_skins(for_skins), ranges(bytes) {
  const GLsizei stride = has_skins ? sizeof(SkinnedVertex) : sizeof(PackedVertex);
  glBindVertexArray(layout.get());
  glBindBuffer(GL_ARRAY_BUFFER, buffer.get());
  glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffer.get());
  glBufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(bytes), nullptr, GL_STATIC_DRAW);
  glVertexAttribIPointer(0, 3, GL_INT, stride, gl::offset(offsetof(PackedVertex, position)));
  glVertexAttribIPointer(1, 4, GL_UNSIGNED_BYTE, stride, gl::offset(offsetof(PackedVertex, paint)));
  for (GLuint i = 0; i < (has_skins ? 5 : 2); ++i) glEnableVertexAttribArray(i);
  if (!has_skins) return;
  glVertexAttribIPointer(2, 3, GL_INT, stride, gl::offset(offsetof(SkinnedVertex, mapping)));
  glVertexAttribPointer(3, 3, GL_BYTE, GL_TRUE, stride,
                        gl::offset(offsetof(SkinnedVertex, normal)));
  glVertexAttribPointer(4, 4, GL_UNSIGNED_BYTE, GL_TRUE, stride,
                        gl::offset(offsetof(SkinnedVertex, tint)));
}

std::size_t MeshPool::Slot::stride() const {
  return has_skin ? sizeof(SkinnedVertex) : sizeof(PackedVertex);
}

/// A whole number of vertices, so that every offset is a base vertex.
std::size_t MeshPool::Slot::bytes() const {
  return (vertices + (triangles * kTriangleBytes + stride() - 1) / stride()) * stride();
}

std::uint64_t MeshPool::Slot::cost() const {
  return memory_cost(vertices, triangles) + vertices * (stride() - sizeof(PackedVertex));
}

void MeshPool::apply(const Update& update) {
  if (update.starts_afresh()) {
    held_.clear();
    pages_.clear();
    memory_bytes_ = 0;
    ++revision_;
  }
  if (const auto* release = update.as<Release>()) {
    for (const IdSet* ids : {&release->details, &release->objects}) {
      for (const ObjectId id : *ids) {
        const auto found = held_.find(id);
        if (found != held_.end()) drop_refinements(found->second);
      }
    }
    for (const ObjectId id : release->objects) {
      if (const auto entry = held_.extract(id)) discard(entry.mapped().base);
    }
  }
  if (const auto* deliveries = update.as<Deliveries>()) {
    for (const Delivery& delivery : *deliveries) add(delivery);
  }
}

void MeshPool::add(const Delivery& delivery) {
  const Slot slot = store(delivery.mesh, delivery.skin, is_group(delivery.id));
  if (delivery.piece.lod == 0) {
    held_[delivery.id] = {slot, delivery.mesh.bounds()};
    return;
  }
  Node& node = held_.at(delivery.id);
  node.refinements.reserve(node.refinements.size() + 1);  // Spare capacity would add up.
  node.refinements.push_back({delivery.piece, delivery.gain, slot});
  node.bounds.add(delivery.gain.bounds);
}

void MeshPool::drop_refinements(Node& node) {
  for (const Refinement& refinement : std::exchange(node.refinements, {})) discard(refinement.slot);
}

MeshPool::Slot MeshPool::store(const Mesh& mesh, const Skin& skin, bool is_far) {
  const PackedMesh packed(mesh, skin, is_far);
  Slot slot{.vertices = mesh.vertices.size(),
            .triangles = mesh.triangle_count(),
            .has_sheets = packed.has_sheets,
            .has_skin = !packed.skinned.empty()};
  if (packed.order) slot.order = std::make_shared<const FacingOrder>(*packed.order);
  find_room(slot);
  glBindBuffer(GL_ARRAY_BUFFER, slot.page->buffer.get());
  upload(slot.offset, packed.vertices().size(), packed.vertices().data());
  upload(slot.offset + packed.vertices().size(), slot.triangles * kTriangleBytes,
         packed.indices.data());
  memory_bytes_ += slot.cost();
  ++revision_;
  return slot;
}

void MeshPool::find_room(Slot& slot) {
  for (slot.page = pages_.begin();; ++slot.page) {
    if (slot.page == pages_.end())
      slot.page = pages_.emplace(slot.page, std::max(page_bytes_, slot.bytes()), slot.has_skin);
    if (slot.page->has_skins != slot.has_skin) continue;
    if (const auto offset = slot.page->ranges.allocate(slot.bytes())) {
      slot.offset = *offset;
      return;
    }
  }
}

void MeshPool::discard(const Slot& slot) {
  slot.page->ranges.release(slot.offset, slot.bytes());
  if (slot.page->ranges.is_unused()) pages_.erase(slot.page);
  memory_bytes_ -= slot.cost();
  ++revision_;
}

/// Nearest first, and the ground last, as it is mostly under other things.
std::vector<MeshPool::Choice> MeshPool::choose(const IdSet& ids,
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

void MeshPool::refine(std::vector<Choice>& choices, const Projection& projection,
                      const DetailPolicy& policy) {
  struct Step {
    double gain;
    Choice* choice;
    const Refinement* refinement;
    std::size_t triangles_replaced;
  };
  std::vector<Step> steps;
  std::size_t triangles = 0;
  std::array<double, kMaxLods> gains{kInfinity};  // Of one node at a time.
  std::array<std::size_t, kMaxLods> sizes{};
  for (Choice& choice : choices) {
    for (const FacingOrder::Run& run : runs_of(choice.node->base, projection))
      triangles += run.count;
    sizes[0] = choice.node->base.triangles;
    for (const Refinement& refinement : choice.node->refinements) {
      const auto& [piece, gain, slot] = refinement;
      gains[piece.lod] =
          std::min(gain.radians_from({projection.origin, projection.origin}), gains[piece.parent]);
      sizes[piece.lod] = slot.triangles;
      if (gains[piece.lod] > policy.tolerance_radians &&
          (policy.walls == nullptr ||
           !is_on_hidden_walls(choice.id, piece, gain.facing, *policy.walls)))
        steps.push_back({gains[piece.lod], &choice, &refinement,
                         piece.replaces_parent ? sizes[piece.parent] : 0});
    }
  }
  std::ranges::stable_sort(steps, std::greater{}, &Step::gain);
  for (const auto& [gain, choice, refinement, triangles_replaced] : steps) {
    const Piece& piece = refinement->piece;
    const std::size_t after = triangles + refinement->slot.triangles - triangles_replaced;
    if (after > policy.triangle_budget || (choice->chosen & bit_of(piece.parent)) == 0) continue;
    triangles = after;
    choice->chosen |= bit_of(piece.lod);
    choice->replaced |= piece.replaces_parent ? bit_of(piece.parent) : 0;
  }
}

std::array<FacingOrder::Run, 2> MeshPool::runs_of(const Slot& slot, const Projection& projection) {
  if (slot.order && projection.is_perspective()) return slot.order->runs_facing(projection.origin);
  return {{{0, static_cast<std::uint32_t>(slot.triangles)}}};
}

DrawCount MeshPool::draw(const IdSet& ids, const Projection& projection, const DetailPolicy& policy,
                         const Programs& programs) const {
  std::vector<Choice> choices = choose(ids, projection);
  refine(choices, projection, policy);
  std::vector<const Slot*> shown;
  for (const Choice& choice : choices) {
    const LodMask drawn = choice.chosen & ~choice.replaced;
    for (const Refinement& refinement : choice.node->refinements) {
      if ((drawn & bit_of(refinement.piece.lod)) != 0) shown.push_back(&refinement.slot);
    }
    if ((drawn & bit_of(0)) != 0) shown.push_back(&choice.node->base);
  }
  struct Batch {
    const Page* page;
    bool has_sheets;
    std::vector<GLsizei> index_counts;
    std::vector<const void*> index_offsets;
    std::vector<GLint> base_vertices;
  };
  std::vector<Batch> batches;
  DrawCount count{choices.size()};
  for (const Slot* slot : shown) {
    const std::pair<const Page*, bool> key{&*slot->page, slot->has_sheets};
    auto batch = std::ranges::find(batches, key,
                                   [](const Batch& b) { return std::pair(b.page, b.has_sheets); });
    if (batch == batches.end()) batch = batches.insert(batch, {key.first, key.second});
    for (const auto& [first, triangles] : runs_of(*slot, projection)) {
      if (triangles == 0) continue;
      batch->index_counts.push_back(static_cast<GLsizei>(3 * triangles));
      batch->index_offsets.push_back(
          gl::offset(slot->offset + slot->vertices * slot->stride() + first * kTriangleBytes));
      batch->base_vertices.push_back(static_cast<GLint>(slot->offset / slot->stride()));
      count.triangles += triangles;
    }
  }
  count.batches = batches.size();
  for (const Batch& batch : batches) {
    use(*programs[batch.page->has_skins ? 1 : 0][batch.has_sheets ? 1 : 0], projection);
    batch.has_sheets ? glDisable(GL_CULL_FACE) : glEnable(GL_CULL_FACE);
    glBindVertexArray(batch.page->layout.get());
    glMultiDrawElementsBaseVertex(
        GL_TRIANGLES, batch.index_counts.data(), GL_UNSIGNED_INT, batch.index_offsets.data(),
        static_cast<GLsizei>(batch.index_counts.size()), batch.base_vertices.data());
  }
  return count;
}

}  // namespace sightline
