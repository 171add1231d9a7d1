#pragma once

#include <optional>

#include "client/core/client.h"
#include "client/core/gestures.h"
#include "client/core/route.h"
#include "client/core/surroundings.h"

namespace sightline {

struct Steering {
  /// Each from -1 to 1: forward, left and up.
  Vec3 move{0};
  /// From -1 to 1, by the arrow keys: left.
  double turn = 0;
  /// Radians, by dragging: left and up.
  Vec2 look{0};
  bool hurry = false;
  /// On foot, to zoom is to step forward, and to orbit is to look round.
  Gestures gestures;
};

/// Turns the user's steering, or a tour, into moves of the client's eye and a camera to draw with.
class Pilot {
 public:
  static constexpr double kHurryFactor = 4;

  /// `client` must outlive the pilot. Unless it `keeps_speed`, it flies faster the higher it is.
  Pilot(Client& client, double speed_m_per_s, bool keeps_speed)
      : client_(client), speed_(speed_m_per_s), keeps_speed_(keeps_speed) {}

  void apply(const Update& update);
  const Obstacles& obstacles() const { return around_.obstacles(); }
  /// Of camera(), over the ground beneath the eye.
  double height_m() const;

  bool is_flying() const { return is_flying_; }
  /// Lifts off, or lands. It ends a tour.
  void toggle_flight();
  /// On foot, has it drop to whatever is beneath.
  void settle() { is_falling_ = !is_flying_; }

  /// It ends a tour, and brings a lifted camera down.
  void place(const Camera& start, bool is_flying, Time now);
  /// Takes camera() there smoothly, as far as nothing is in the way.
  void glide_to(const Camera& goal);

  /// It will be followed from `start_m` along it.
  void set_tour(Route route, bool is_flight, double start_m = 0);
  /// Jumps to where the tour was left, and follows it until the user moves. With a `view` it sets
  /// off facing as that does.
  void resume_tour(Time now, const std::optional<Camera>& view = {});
  /// It stands still for so long, though the user may look round.
  void hold_tour(double seconds) { held_s_ = seconds; }
  void leave_tour() { is_touring_ = false; }
  bool is_touring() const { return is_touring_; }
  bool has_toured_all() const { return tour_ && toured_m_ >= tour_->length_m(); }
  bool is_tour_a_flight() const { return tour_is_flight_; }
  double toured_m() const { return toured_m_; }
  /// Whether the tour would soon go through something.
  bool is_tour_blocked() const;

  /// Leaves the eye where it is, and lifts the camera to fly free of it; or brings it down.
  void toggle_lift(bool at_once = false);
  /// The same, at once, to a camera whose eye is given from the walker's.
  void lift_to(const Camera& relative);
  bool is_lifted() const { return lifted_.has_value(); }

  /// Of the picture: its width over its height.
  void set_aspect(double aspect) { aspect_ = aspect; }
  /// Whether a drag from there should pan, and not look round.
  bool can_pan_from(const Vec2& pointer) const;
  void advance(const Steering& steering, double seconds, Time now);

  /// The same as walker() unless it is lifted.
  const Camera& camera() const { return lifted_ ? *lifted_ : walker_; }
  const Camera& walker() const { return walker_; }
  /// What to draw, as Client::view(). The lifted camera is there to show what was sent, which is
  /// the cell's set.
  const VisibleSet* shown_set() const;

 private:
  void take_gestures(const Gestures& gestures);
  Camera next_of_glide(double seconds) const;
  void roam(const Steering& steering, double seconds, Time now);
  void follow_tour(const Steering& steering, double seconds, Time now);
  void hover(const Steering& steering, double seconds);
  void rise(double share);

  Client& client_;
  Surroundings around_;
  double speed_;
  bool keeps_speed_;
  bool is_flying_ = false;
  /// Until it stands on something again.
  bool is_falling_ = false;
  double aspect_ = 16.0 / 9;
  Camera walker_;

  /// What a glide has yet to add to camera(), and the time in which it adds most of that.
  Camera glide_;
  double glide_s_ = 1;

  std::optional<Route> tour_;
  bool tour_is_flight_ = false;
  bool is_touring_ = false;
  double toured_m_ = 0;
  double held_s_ = 0;
  /// How far the user has turned from the tour's own heading.
  double glance_ = 0;

  std::optional<Camera> lifted_;
  double risen_ = 0;  // From 0 to 1.
};

}  // namespace sightline
