#include "server/import/textures/picture.h"

#include "common/codec/texture_codec.h"
#include "server/import/textures/texel_raster.h"
#include "server/levels/baking/mip_levels.h"

namespace sightline {
namespace {

Rect extent_of(const UvTriangle& triangle) {
  Rect bounds;
  for (const Vec2& corner : triangle) bounds.add(corner);
  return bounds;
}

}  // namespace

Picture::Picture(Image image, bool stays_whole)
    : traits_{{.is_photograph = true}, true},
      own_(std::make_shared<const Image>(std::move(image))),
      stays_whole_(stays_whole) {}

Picture::Picture(PictureLibrary& library, LoadStored load)
    : library_(&library),
      load_([load] { return decode_texture(load()->levels.back()); }),
      load_stored_(std::move(load)),
      stays_whole_(true) {}

std::shared_ptr<const Image> Picture::pixels() const {
  if (own_) return own_;
  const std::scoped_lock lock(loading_);
  std::shared_ptr<const Image> image = loaded_.lock();
  try {
    if (!image && !is_damaged_) loaded_ = image = std::make_shared<const Image>(load_());
  } catch (const Error& error) {
    is_damaged_ = true;
    library_->note_fault(error.what());
  }
  if (image) library_->keep(*this, image);
  return image;
}

bool Picture::is_clear_over(const UvTriangle& triangle) const {
  const std::shared_ptr<const Image> image = traits_.may_be_clear ? pixels() : nullptr;
  if (!image) return false;
  constexpr int kLeastOpaque = 250;
  const Vec2 size(image->size);
  const glm::bvec2 repeats{wrapping().repeats_u, wrapping().repeats_v};
  const auto is_clear_at = [&](Vec2 texel) {
    const glm::ivec2 at =
        glm::clamp(glm::mix(texel, glm::mod(texel, size), repeats), Vec2(0), size - 1.0);
    return image->at(at.x, at.y).a < kLeastOpaque;
  };
  // Drawn in a little, since an atlas may be clear right up to the edges of its charts.
  const Vec2 middle = (triangle[0] + triangle[1] + triangle[2]) / 3.0 * size;
  std::array<Vec2, 3> inner{};
  for (int i = 0; i < 3; ++i) {
    const Vec2 way = triangle[i] * size - middle;
    inner[i] = middle + way * std::max(0.0, 1 - 2 / std::max(glm::length(way), 1e-9));
  }
  // One that spans many copies of the picture is sampled at no more places than one copy has.
  const Rect area = extent_of(inner);
  const Vec2 corner = glm::floor(area.min);
  const Vec2 stride = glm::max(area.size() / size, 1.0);
  for (Vec2& p : inner) p = (p - corner) / stride;
  bool is_clear = is_clear_at(middle);
  for_each_row(inner, image->size + 1, [&](int y, int first, int last) {
    for (int x = first; x <= last && !is_clear; ++x)
      is_clear = is_clear_at(corner + (Vec2{x, y} + 0.5) * stride);
  });
  return is_clear;
}

void Picture::count_use(const UvTriangle& triangle) {
  const double area = std::abs(cross(triangle[1] - triangle[0], triangle[2] - triangle[0])) / 2;
  const Rect bounds = extent_of(triangle);
  used_.add(bounds);
  area_ += area;
  if (glm::any(
          glm::lessThan(glm::floor(bounds.min + kOvershoot), glm::floor(bounds.max - kOvershoot))))
    crossing_area_ += area;
}

bool Picture::is_tiled() const {
  const bool spans_several = (wrapping().repeats_u && used_.size().x > 1 + 2 * kOvershoot) ||
                             (wrapping().repeats_v && used_.size().y > 1 + 2 * kOvershoot);
  return spans_several && (crossing_area_ > 0.3 * area_ || area_ > 1.25);
}

bool Picture::is_shared() const {
  return stays_whole_ || area_ > 1.25 || is_tiled();
}

/// One that is tiled is a material, such as brick, and needs the light.
TextureStyle Picture::style() const {
  const auto is_left = [&](int axis) {
    return used_.min[axis] < -kOvershoot || used_.max[axis] > 1 + kOvershoot;
  };
  return {wrapping().repeats_u && is_left(0), wrapping().repeats_v && is_left(1),
          wrapping().is_photograph || !is_tiled()};
}

std::shared_ptr<const TextureRecord> Picture::whole() const {
  if (load_stored_) return load_stored_();
  std::call_once(is_encoded_, [this] {
    const std::shared_ptr<const Image> image = pixels();
    if (is_too_large(image->size)) note(kShrunkNote);
    whole_ = texture_from(*image, style(), Alpha::kOpacity);
  });
  return whole_;
}

void Picture::note(const std::string& what) const {
  if (library_ != nullptr) library_->note(what);
}

Picture* PictureLibrary::find(const std::string& key, const std::function<Picture*()>& make) {
  const std::scoped_lock lock(finding_);
  if (const auto known = by_key_.find(key); known != by_key_.end()) return known->second;
  Picture* picture = make();
  return by_key_[key] = picture;
}

Picture* PictureLibrary::add(std::function<Image()> load, const Picture::Traits& traits) {
  return pictures_.emplace_back(std::make_unique<Picture>(*this, std::move(load), traits)).get();
}

Picture* PictureLibrary::add(Picture::LoadStored load) {
  return pictures_.emplace_back(std::make_unique<Picture>(*this, std::move(load))).get();
}

void PictureLibrary::keep(const Picture& picture, const std::shared_ptr<const Image>& pixels) {
  const std::scoped_lock lock(mutex_);
  if (decoded_.find(&picture) == nullptr)
    decoded_.insert(&picture, pixels, pixels->texels.size() * sizeof(Texel));
}

void PictureLibrary::note(const std::string& what) {
  const std::scoped_lock lock(mutex_);
  ++notes_[what];
}

void PictureLibrary::note_fault(std::string_view what) {
  note(fmt::format("images that {}; their surfaces have a plain colour", what));
}

std::map<std::string, std::size_t> PictureLibrary::notes() const {
  const std::scoped_lock lock(mutex_);
  return notes_;
}

}  // namespace sightline
