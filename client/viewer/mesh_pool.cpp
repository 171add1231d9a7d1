#include "client/viewer/mesh_pool.h"

#include <algorithm>

namespace sightline {
namespace {

constexpr std::size_t kPageBytes = 8 << 20;

struct PackedVertex {
  glm::ivec3 position;  // Modulo 2^32; see city.vert.
  Paint paint;
};
constexpr std::size_t kStride = sizeof(PackedVertex);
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

MeshPool::Page::Page(std::size_t bytes) : ranges(bytes) {
  glBindVertexArray(layout.get());
  glBindBuffer(GL_ARRAY_BUFFER, buffer.get());
  glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffer.get());
  glBufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(bytes), nullptr, GL_STATIC_DRAW);
  glVertexAttribIPointer(0, 3, GL_INT, kStride, gl::offset(offsetof(PackedVertex, position)));
  glVertexAttribIPointer(1, 4, GL_UNSIGNED_BYTE, kStride,
                         gl::offset(offsetof(PackedVertex, paint)));
  glEnableVertexAttribArray(0);
  glEnableVertexAttribArray(1);
}

/// A whole number of vertices, so that every offset is a base vertex.
std::size_t MeshPool::Slot::bytes() const {
  return (vertices + (triangles * kTriangleBytes + kStride - 1) / kStride) * kStride;
}

void MeshPool::apply(const Update& update) {
  if (const auto* release = update.as<Release>()) {
    for (const ObjectId id : release->objects) remove(id);
  }
  if (const auto* deliveries = update.as<Deliveries>()) {
    for (const Delivery& delivery : *deliveries) add(delivery.id, delivery.mesh);
  }
}

void MeshPool::add(ObjectId id, const Mesh& mesh) {
  Slot& slot = slots_[id] = {.vertices = mesh.vertices.size(),
                             .triangles = mesh.triangle_count(),
                             .bounds = mesh.bounds()};
  slot.has_sheets = std::ranges::any_of(mesh.vertices, [](const Vertex& v) {
    return v.paint.material == Material::kSheet || v.paint.material == Material::kClearSheet;
  });
  find_room(slot);
  std::vector<PackedVertex> packed;
  packed.reserve(slot.vertices);
  for (const auto& [position, paint] : mesh.vertices)
    packed.push_back({glm::ivec3(position), paint});
  glBindBuffer(GL_ARRAY_BUFFER, slot.page->buffer.get());
  upload(slot.offset, slot.vertices * kStride, packed.data());
  // A mesh lists its walls before what stands out from them. Backwards, each pixel is shaded once.
  std::vector<std::uint32_t> indices(mesh.indices.rbegin(), mesh.indices.rend());
  for (std::size_t i = 0; i < indices.size(); i += 3) std::swap(indices[i], indices[i + 2]);
  upload(slot.offset + slot.vertices * kStride, slot.triangles * kTriangleBytes, indices.data());
  memory_bytes_ += memory_cost(slot.vertices, slot.triangles);
  ++revision_;
}

void MeshPool::find_room(Slot& slot) {
  for (slot.page = pages_.begin();; ++slot.page) {
    if (slot.page == pages_.end())
      slot.page = pages_.emplace(slot.page, std::max(kPageBytes, slot.bytes()));
    if (const auto offset = slot.page->ranges.allocate(slot.bytes())) {
      slot.offset = *offset;
      return;
    }
  }
}

void MeshPool::remove(ObjectId id) {
  const auto entry = slots_.extract(id);
  if (entry.empty()) return;
  const Slot& slot = entry.mapped();
  slot.page->ranges.release(slot.offset, slot.bytes());
  if (slot.page->ranges.is_unused()) pages_.erase(slot.page);
  memory_bytes_ -= memory_cost(slot.vertices, slot.triangles);
  ++revision_;
}

DrawCount MeshPool::draw(const IdSet& ids, const Projection& projection, const gl::Program& solids,
                         const gl::Program& sheets) const {
  const Frustum frustum(projection);
  std::vector<std::pair<double, const Slot*>> shown;
  for (const ObjectId id : ids) {
    const auto found = slots_.find(id);
    if (found == slots_.end() || !frustum.may_show(found->second.bounds)) continue;
    const Box& bounds = found->second.bounds;
    const bool is_ground = bounds.size().z < bounds.size().x / 50;  // Mostly under other things.
    shown.emplace_back((is_ground ? 1e9 : 0) + glm::distance(bounds.centre(), projection.origin),
                       &found->second);
  }
  std::ranges::stable_sort(shown, {}, [](const auto& entry) { return entry.first; });

  struct Batch {
    const Page* page;
    bool has_sheets;
    std::vector<GLsizei> index_counts;
    std::vector<const void*> index_offsets;
    std::vector<GLint> base_vertices;
  };
  std::vector<Batch> batches;
  DrawCount count{shown.size()};
  for (const auto& [distance, slot] : shown) {
    const std::pair<const Page*, bool> key{&*slot->page, slot->has_sheets};
    auto batch = std::ranges::find(batches, key,
                                   [](const Batch& b) { return std::pair(b.page, b.has_sheets); });
    if (batch == batches.end()) batch = batches.insert(batch, {key.first, key.second});
    batch->index_counts.push_back(static_cast<GLsizei>(3 * slot->triangles));
    batch->index_offsets.push_back(gl::offset(slot->offset + slot->vertices * kStride));
    batch->base_vertices.push_back(static_cast<GLint>(slot->offset / kStride));
    count.triangles += slot->triangles;
  }
  for (const Batch& batch : batches) {
    use(batch.has_sheets ? sheets : solids, projection);
    batch.has_sheets ? glDisable(GL_CULL_FACE) : glEnable(GL_CULL_FACE);
    glBindVertexArray(batch.page->layout.get());
    glMultiDrawElementsBaseVertex(
        GL_TRIANGLES, batch.index_counts.data(), GL_UNSIGNED_INT, batch.index_offsets.data(),
        static_cast<GLsizei>(batch.index_counts.size()), batch.base_vertices.data());
  }
  return count;
}

}  // namespace sightline
