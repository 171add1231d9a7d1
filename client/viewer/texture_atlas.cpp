#include "client/viewer/texture_atlas.h"

#include <spdlog/spdlog.h>

#include "client/graphics/packed_texture.h"

namespace sightline {
namespace {

constexpr int kTableWidth = 4096;
/// The first unit has the shadow map.
constexpr int kPagesUnit = 1;
constexpr int kTableUnit = 2;

/// Makes a texture unit the active one, for as long as it lives.
struct ActiveUnit {
  explicit ActiveUnit(int unit) { glActiveTexture(GL_TEXTURE0 + unit); }
  ~ActiveUnit() { glActiveTexture(GL_TEXTURE0); }
  ActiveUnit(const ActiveUnit&) = delete;
  ActiveUnit& operator=(const ActiveUnit&) = delete;
};

/// Binds it too. False if the graphics card has no room.
bool make_array(const gl::Texture& array, const glm::ivec3& size) {
  glBindTexture(GL_TEXTURE_2D_ARRAY, array.get());
  glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  glGetError();
  glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_SRGB8_ALPHA8, size.x, size.y, size.z, 0, GL_RGBA,
               GL_UNSIGNED_BYTE, nullptr);
  return glGetError() == GL_NO_ERROR;
}

/// Copies rectangles of one array into another, which must be bound.
class PageCopier {
 public:
  PageCopier(const gl::Texture& from, const gl::Texture& to) : from_(from), to_(to) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer_.get());
  }

  void copy(const glm::ivec3& from, const AtlasLayout::Place& to) {
    if (copies_directly_) {
      return glCopyImageSubData(from_.get(), GL_TEXTURE_2D_ARRAY, 0, from.x, from.y, from.z,
                                to_.get(), GL_TEXTURE_2D_ARRAY, 0, to.corner.x, to.corner.y,
                                to.corner.z, to.size.x, to.size.y, 1);
    }
    if (std::exchange(page_, from.z) != from.z)
      glFramebufferTextureLayer(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, from_.get(), 0, page_);
    glCopyTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, to.corner.x, to.corner.y, to.corner.z, from.x,
                        from.y, to.size.x, to.size.y);
  }

 private:
  const gl::Texture& from_;
  const gl::Texture& to_;
  /// Otherwise Mesa draws a frame for each, and thousands take seconds.
  bool copies_directly_ = epoxy_has_gl_extension("GL_ARB_copy_image");
  gl::Framebuffer framebuffer_;
  int page_ = -1;
};

}  // namespace

void TextureAtlas::apply(const Update& update) {
  const ActiveUnit unit(kPagesUnit);
  if (update.starts_afresh()) resize(0);
  if (const auto* release = update.as<Release>()) {
    for (const ObjectId id : release->details) {
      if (is_texture(id)) remove(id);
    }
    if (release->texture_room_bytes) resize(*release->texture_room_bytes);
  }
  if (const auto* levels = update.as<TextureLevels>()) {
    for (const TextureLevel& level : *levels) add(level);
  }
}

void TextureAtlas::add(const TextureLevel& level) {
  remove(level.id);
  for (std::span mips(level.mips); !mips.empty(); mips = mips.subspan(1)) {
    const auto [image, description] = PackedTexture(mips, level.style);
    std::optional<AtlasLayout::Place> place = layout_.add(level.id, image.size);
    while (!place && compact(image.size)) place = layout_.add(level.id, image.size);
    if (!place) continue;
    glBindTexture(GL_TEXTURE_2D_ARRAY, pages_->get());
    glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, place->corner.x, place->corner.y, place->corner.z,
                    image.size.x, image.size.y, 1, GL_RGBA, GL_UNSIGNED_BYTE, image.texels.data());
    return write_entry(level.id, {place->address(), description});
  }
}

void TextureAtlas::remove(ObjectId id) {
  layout_.remove(id);
  if (texture_index(id) < entries_.size()) write_entry(id, {0, 0});
}

/// An array cannot change its size, so the textures move to another.
void TextureAtlas::resize(std::uint64_t room_bytes) {
  const glm::ivec3 size = AtlasLayout::size_for(room_bytes);
  auto pages = std::make_unique<gl::Texture>();
  if (size.z > 0 && !make_array(*pages, size)) {
    return spdlog::warn(
        "the graphics card has no room for more textures, so some surfaces stay blurred; lower "
        "--cache-mb");
  }
  carry_out(layout_.resize(room_bytes), *std::exchange(pages_, std::move(pages)));
}

bool TextureAtlas::compact(const glm::ivec2& wanted) {
  auto [band, moves] = layout_.compact(wanted);
  if (moves.empty()) return false;
  const gl::Texture aside;
  if (make_array(aside, {band.size, 1})) {
    PageCopier(*pages_, aside).copy(band.corner, {glm::ivec3(0), band.size});
  } else {
    for (AtlasLayout::Move& move : moves) move.to = {};
  }
  carry_out(moves, aside);
  glFinish();  // Or a driver keeps the copies of several bands at once.
  return true;
}

void TextureAtlas::carry_out(std::span<const AtlasLayout::Move> moves, const gl::Texture& from) {
  PageCopier copier(from, *pages_);
  glBindTexture(GL_TEXTURE_2D_ARRAY, pages_->get());
  for (const auto& [id, corner, place] : moves) {
    if (place.size.x == 0) {
      remove(id);
    } else {
      copier.copy(corner, place);
      write_entry(id, {place.address(), entries_[texture_index(id)].y});
    }
  }
}

void TextureAtlas::write_entry(ObjectId id, const glm::uvec2& entry) {
  glActiveTexture(GL_TEXTURE0 + kTableUnit);
  glBindTexture(GL_TEXTURE_2D, table_.get());
  const auto index = static_cast<int>(texture_index(id));
  if (index >= std::ssize(entries_)) {
    const auto rows = static_cast<int>(std::bit_ceil(texture_index(id) / kTableWidth + 1));
    entries_.resize(std::size_t{kTableWidth} * rows, {0, 0});
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RG32UI, kTableWidth, rows, 0, GL_RG_INTEGER, GL_UNSIGNED_INT,
                 entries_.data());
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  }
  entries_[index] = entry;
  glTexSubImage2D(GL_TEXTURE_2D, 0, index % kTableWidth, index / kTableWidth, 1, 1, GL_RG_INTEGER,
                  GL_UNSIGNED_INT, &entry.x);
  glActiveTexture(GL_TEXTURE0 + kPagesUnit);
}

void TextureAtlas::bind(const gl::Program& program) const {
  program.set("pages", kPagesUnit);
  program.set("table", kTableUnit);
  program.set("table_entries", static_cast<int>(entries_.size()));
  program.set("page_texel", 1.0F / glm::vec2(glm::max(layout_.size(), 1)));
  const ActiveUnit unit(kPagesUnit);
  glBindTexture(GL_TEXTURE_2D_ARRAY, pages_->get());
  glActiveTexture(GL_TEXTURE0 + kTableUnit);
  glBindTexture(GL_TEXTURE_2D, table_.get());
}

}  // namespace sightline
