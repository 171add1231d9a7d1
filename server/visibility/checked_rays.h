#pragma once

#include "server/visibility/crests.h"
#include "server/visibility/second_look.h"

namespace sightline {

/// The `Image`, a RaySpace or a Horizon, throws out most of the city at a stroke, and the second
/// look most of what is left.
template <typename Image>
class CheckedRays : public Image {
 public:
  using Image::Image;

  void reset(const Vec2& size) {
    Image::reset(size);
    second_look_.reset(size);
  }

  void note(Crest crest) { second_look_.add_crest(crest); }

  bool confirms(Crest outline, const Box& bounds) {
    second_look_.aim_at(outline, bounds);
    while (const std::optional<Rect> lines = Image::next_open_lines()) {
      if (second_look_.may_show(*lines)) return true;
    }
    return false;
  }

 private:
  SecondLook second_look_;
};

}  // namespace sightline
