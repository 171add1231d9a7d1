#include "client/viewer/texture_atlas.h"

#include <spdlog/spdlog.h>

namespace sightline {
namespace {

/// The largest texture fits, with its mip levels.
constexpr glm::ivec2 kPageSize{4096, kMaxTextureSide + 64};
constexpr int kMostPages = 256;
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

/// Of a level's border, within the texture's rectangle.
glm::ivec2 corner_of(int level, const glm::ivec2& size) {
  if (level == 0) return {0, 0};
  return {size.x + 2, size.y - (size.y >> (level - 1)) + 3 * (level - 1)};
}

/// The border goes on from the opposite edge if the texture repeats, and otherwise from the same.
Image with_border(const Image& image, const TextureStyle& style) {
  const auto within = [](int i, int count, bool repeats) {
    return repeats ? (i + count) % count : std::clamp(i, 0, count - 1);
  };
  Image framed(image.size + 2);
  for (int y = 0; y < framed.size.y; ++y) {
    const Texel* row = &image.at(0, within(y - 1, image.size.y, style.repeats_v));
    std::copy_n(row, image.size.x, &framed.at(1, y));
    for (const int x : {-1, image.size.x})
      framed.at(x + 1, y) = row[within(x, image.size.x, style.repeats_u)];
  }
  return framed;
}

}  // namespace

void TextureAtlas::apply(const Update& update) {
  while (update.starts_afresh() && !held_.empty()) remove(held_.begin()->first);
  if (const auto* release = update.as<Release>()) {
    for (const ObjectId id : release->details) remove(id);
  }
  if (const auto* levels = update.as<TextureLevels>()) {
    for (const TextureLevel& level : *levels) add(level);
  }
}

void TextureAtlas::add(const TextureLevel& level) {
  remove(level.id);
  Place& place = held_[level.id] = {.cost = texture_cost(level.size)};
  memory_bytes_ += place.cost;
  if (level.mips.empty()) return;
  const auto count = static_cast<int>(level.mips.size());
  for (int i = 0; i < count; ++i)
    place.size = glm::max(place.size, corner_of(i, level.size) + level.mips[i].size + 2);

  {
    const ActiveUnit unit(kPagesUnit);
    if (!find_room(place)) return void(place.size = {0, 0});
    glBindTexture(GL_TEXTURE_2D_ARRAY, pages_->get());
    for (int i = 0; i < count; ++i) {
      const Image framed = with_border(level.mips[i], level.style);
      const glm::ivec2 at = place.corner + corner_of(i, level.size);
      glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, at.x, at.y, place.page, framed.size.x, framed.size.y,
                      1, GL_RGBA, GL_UNSIGNED_BYTE, framed.texels.data());
    }
  }
  const auto& [repeats_u, repeats_v, is_photograph] = level.style;
  const int flags = (repeats_u ? 1 : 0) | (repeats_v ? 2 : 0) | (is_photograph ? 4 : 0);
  place.entry = {place.corner.x | place.corner.y << 12 | place.page << 24,
                 level.size.x | level.size.y << 12 | (count - 1) << 24 | flags << 28};
  write_entry(level.id, place.entry);
}

void TextureAtlas::remove(ObjectId id) {
  const auto found = held_.extract(id);
  if (!found) return;
  const Place& place = found.mapped();
  memory_bytes_ -= place.cost;
  if (place.size.x == 0) return;
  packers_[place.page].release(place.corner, place.size);
  write_entry(id, {0, 0});
}

bool TextureAtlas::find_room(Place& place) {
  for (place.page = 0; place.page < std::ssize(packers_) || add_pages(); ++place.page) {
    if (const auto corner = packers_[place.page].allocate(place.size)) {
      place.corner = *corner;
      return true;
    }
  }
  return false;
}

/// An array cannot grow, so the pages move to a larger one.
bool TextureAtlas::add_pages() {
  if (is_card_full_) return false;
  const auto before = static_cast<int>(packers_.size());
  const int count = std::min(before + 1 + before / 3, kMostPages);
  auto larger = std::make_unique<gl::Texture>();
  glBindTexture(GL_TEXTURE_2D_ARRAY, larger->get());
  glGetError();
  glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_SRGB8_ALPHA8, kPageSize.x, kPageSize.y, count, 0, GL_RGBA,
               GL_UNSIGNED_BYTE, nullptr);
  is_card_full_ = count == before || glGetError() != GL_NO_ERROR;
  if (is_card_full_) {
    spdlog::warn(
        "the graphics card has no room for more textures, so some surfaces stay plain; lower "
        "--cache-mb");
    return false;
  }
  glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  const gl::Framebuffer reader;
  glBindFramebuffer(GL_READ_FRAMEBUFFER, reader.get());
  for (int page = 0; page < before; ++page) {
    glFramebufferTextureLayer(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, pages_->get(), 0, page);
    glCopyTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, page, 0, 0, kPageSize.x, kPageSize.y);
  }
  pages_ = std::move(larger);
  packers_.resize(count, ShelfPacker(kPageSize));
  return true;
}

void TextureAtlas::write_entry(ObjectId id, const glm::uvec2& entry) {
  const ActiveUnit unit(kTableUnit);
  glBindTexture(GL_TEXTURE_2D, table_.get());
  const auto index = static_cast<int>(texture_index(id));
  if (index / kTableWidth < table_rows_) {
    return glTexSubImage2D(GL_TEXTURE_2D, 0, index % kTableWidth, index / kTableWidth, 1, 1,
                           GL_RG_INTEGER, GL_UNSIGNED_INT, &entry.x);
  }
  table_rows_ = static_cast<int>(std::bit_ceil(texture_index(id) / kTableWidth + 1));
  std::vector<glm::uvec2> entries(std::size_t{kTableWidth} * table_rows_, {0, 0});
  for (const auto& [texture, place] : held_) {
    if (place.size.x > 0) entries[texture_index(texture)] = place.entry;
  }
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RG32UI, kTableWidth, table_rows_, 0, GL_RG_INTEGER,
               GL_UNSIGNED_INT, entries.data());
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
}

void TextureAtlas::bind(const gl::Program& program) const {
  program.set("pages", kPagesUnit);
  program.set("table", kTableUnit);
  program.set("table_entries", kTableWidth * table_rows_);
  program.set("page_texel", 1.0F / glm::vec2(kPageSize));
  if (!pages_) return;
  const ActiveUnit unit(kPagesUnit);
  glBindTexture(GL_TEXTURE_2D_ARRAY, pages_->get());
  glActiveTexture(GL_TEXTURE0 + kTableUnit);
  glBindTexture(GL_TEXTURE_2D, table_.get());
}

}  // namespace sightline
