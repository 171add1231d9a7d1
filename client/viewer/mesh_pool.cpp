#include "client/viewer/mesh_pool.h"

namespace sightline {

MeshPool::Page::Page(const MeshLayout::Upload& first) {
  glBindBuffer(GL_ARRAY_BUFFER, buffer.get());
  glBufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(first.page_bytes), nullptr, GL_STATIC_DRAW);
  if (first.content == MeshLayout::Content::kIndices) return;
  const bool has_skins = first.content == MeshLayout::Content::kSkinnedVertices;
  const GLsizei stride = has_skins ? sizeof(SkinnedVertex) : sizeof(PackedVertex);
  glBindVertexArray(attributes.get());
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

void MeshPool::apply(const Update& update) {
  for (const std::uint32_t page : layout_.release(update)) pages_.erase(page);
  if (update.as<Deliveries>() == nullptr) return;
  for (const Delivery& delivery : *update.as<Deliveries>()) {
    PackedMesh mesh = pack_for_drawing(delivery.mesh, delivery.skin, is_group(delivery.id));
    for (const MeshLayout::Upload& upload : layout_.add(delivery, mesh)) {
      if (upload.bytes.empty()) continue;
      glBindBuffer(GL_ARRAY_BUFFER,
                   pages_.try_emplace(upload.page, upload).first->second.buffer.get());
      glBufferSubData(GL_ARRAY_BUFFER, static_cast<GLintptr>(upload.offset),
                      std::ssize(upload.bytes), upload.bytes.data());
    }
  }
}

DrawCount MeshPool::draw(const MeshLayout::DrawList& list, const UseProgram& use) const {
  for (const MeshLayout::Batch& batch : list.batches) {
    const gl::Program& program = use(batch.has_skins, batch.has_sheets);
    program.set("grid_origin", list.grid_origin);
    program.set("origin_remainder", list.origin_remainder);
    program.set("projection", list.projection);
    batch.has_sheets ? glDisable(GL_CULL_FACE) : glEnable(GL_CULL_FACE);
    glBindVertexArray(pages_.at(batch.vertex_page).attributes.get());
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, pages_.at(batch.index_page).buffer.get());
    glMultiDrawElements(GL_TRIANGLES, batch.index_counts.data(), GL_UNSIGNED_INT,
                        reinterpret_cast<const void* const*>(batch.byte_offsets.data()),
                        static_cast<GLsizei>(batch.index_counts.size()));
  }
  return list.count;
}

}  // namespace sightline
