#pragma once

#include "client/core/client.h"

namespace sightline {

/// The map of the city: which part of it is shown, and what the server has sent of that. Pixels
/// count from the top left of the window.
class MapView {
 public:
  /// `client` must outlive it.
  explicit MapView(Client& client) : client_(client) {}

  bool is_open() const { return is_open_; }
  void open();
  void close() { is_open_ = false; }

  /// Call it for each frame while it is open. `zoom` is about `pointer`, and as in Gestures.
  void steer(const Vec2& screen, const Vec2& drag, double zoom, const Vec2& pointer, Time now);

  /// Where it goes in the window. Empty until it has a picture.
  const Rect& frame() const { return frame_; }
  Vec2 pixel_of(const Vec2& p) const;
  Vec2 point_at(const Vec2& pixel) const;

  /// Each is nothing until it has come. The part is finer than the whole.
  const std::optional<Answer>& whole() const { return whole_; }
  const std::optional<Answer>& part() const { return part_; }
  /// Of streets. They are none while the scale is too small for them.
  std::span<const Place> labels() const;

 private:
  void ask_for_part();

  Client& client_;
  bool is_open_ = false;
  std::optional<Answer> whole_;
  std::optional<Answer> part_;
  /// The state of the city that those show.
  std::uint64_t digest_ = 0;
  std::vector<Place> labels_;
  double labels_pixel_m_ = 0;

  Rect frame_;
  Vec2 centre_{0};
  double pixel_m_ = kInfinity;
  /// When to ask for what is now shown, if it has not been.
  std::optional<Time> ask_at_;
};

}  // namespace sightline
