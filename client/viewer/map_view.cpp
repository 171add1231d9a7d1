#include "client/viewer/map_view.h"

#include <algorithm>

namespace sightline {

void MapView::open() {
  is_open_ = true;
  const std::uint64_t digest = client_.holdings().report().value().revision.digest;
  if (whole_ && whole_->error.empty() && digest == digest_) return;
  part_.reset();
  labels_.clear();
  ask_at_.reset();
  client_.ask({Topic::kMap}, [this, digest](const Answer& answer) {
    if (!whole_ || whole_->map_area != answer.map_area) pixel_m_ = kInfinity;
    whole_ = answer;
    digest_ = digest;
    ask_at_ = Time();
  });
}

void MapView::steer(const Vec2& screen, const Vec2& drag, double zoom, const Vec2& pointer,
                    Time now) {
  constexpr double kFinestPixelM = 0.15;
  const bool has_picture = whole_ && !whole_->map.texels.empty();
  const Rect before =
      std::exchange(frame_, has_picture ? Rect{0.05 * screen, 0.95 * screen} : Rect{});
  if (!has_picture) return;
  const Rect& city = whole_->map_area;
  const Vec2 fit = city.size() / frame_.size();
  const double coarsest = std::max({fit.x, fit.y, kFinestPixelM});
  pixel_m_ = std::min(pixel_m_, coarsest);
  const Vec2 held = point_at(pointer - drag);
  pixel_m_ = std::clamp(pixel_m_ * std::exp(-zoom), kFinestPixelM, coarsest);
  centre_ += held - point_at(pointer);
  const Vec2 room = glm::max((city.size() - frame_.size() * pixel_m_) / 2.0, 0.0);
  centre_ = glm::clamp(centre_, city.centre() - room, city.centre() + room);

  if (drag != Vec2(0) || zoom != 0 || (frame_ != before && !before.empty()))
    ask_at_ = now + std::chrono::milliseconds(200);
  if (ask_at_ && now >= *ask_at_) ask_for_part();
}

void MapView::ask_for_part() {
  ask_at_.reset();
  // It would replace the question for the whole.
  if (digest_ != client_.holdings().report().value().revision.digest) return open();
  const Vec2 half = frame_.size() * pixel_m_ / 2.0;
  client_.ask({.topic = Topic::kMap, .area = {centre_ - half, centre_ + half}, .pixel_m = pixel_m_},
              [this, pixel_m = pixel_m_](const Answer& answer) {
                part_ = answer.map.texels.empty() ? std::nullopt : std::optional(answer);
                labels_ = answer.places;
                labels_pixel_m_ = pixel_m;
              });
}

Vec2 MapView::pixel_of(const Vec2& p) const {
  return frame_.centre() + (p - centre_) * Vec2{1, -1} / pixel_m_;
}

Vec2 MapView::point_at(const Vec2& pixel) const {
  return centre_ + (pixel - frame_.centre()) * Vec2{1, -1} * pixel_m_;
}

std::span<const Place> MapView::labels() const {
  return pixel_m_ < 1.3 * labels_pixel_m_ ? labels_ : std::span<const Place>();
}

}  // namespace sightline
