#pragma once

#include <optional>

#include "client/core/camera.h"
#include "client/core/client.h"
#include "client/core/floors.h"
#include "client/core/obstacles.h"
#include "client/core/route.h"

namespace sightline {

struct Steering {
  /// Each from -1 to 1: forward, left and up.
  Vec3 move{0};
  /// From -1 to 1, by the arrow keys: left.
  double turn = 0;
  /// Radians, by dragging: left and up.
  Vec2 look{0};
  bool hurry = false;
};

/// Turns the user's steering, or a tour, into moves of the client's eye and a camera to draw with.
class Pilot {
 public:
  static constexpr double kHurryFactor = 4;

  /// `client` must outlive the pilot.
  Pilot(Client& client, double speed_m_per_s, bool is_flying)
      : client_(client), speed_(speed_m_per_s), is_flying_(is_flying) {}

  void apply(const Update& update);
  const Obstacles& obstacles() const { return obstacles_; }
  /// Of camera(), over the ground beneath the eye.
  double height_m() const;

  bool is_flying() const { return is_flying_; }
  void toggle_flight();

  /// It ends a tour, and brings a lifted camera down.
  void place(const Camera& start, Time now);

  /// Jumps to where the tour was left, at first its start, and follows it until the user walks.
  void resume_tour(Time now);
  void toggle_tour(Time now);
  /// Unless it `keeps_place`, it is followed from its start.
  void set_tour(Route route, bool is_flight, bool keeps_place = true);
  bool has_toured_all() const { return tour_ && toured_m_ >= tour_->length_m(); }
  bool is_touring() const { return is_touring_; }

  /// Leaves the eye where it is, and lifts the camera to fly free of it; or brings it down.
  void toggle_lift(bool at_once = false);
  bool is_lifted() const { return lifted_.has_value(); }

  /// Of the picture: its width over its height.
  void set_aspect(double aspect) { aspect_ = aspect; }
  void advance(const Steering& steering, double seconds, Time now);

  /// The same as walker() unless it is lifted.
  const Camera& camera() const { return lifted_ ? *lifted_ : walker_; }
  const Camera& walker() const { return walker_; }
  /// What to draw, as Client::view(). The lifted camera is there to show what was sent, which is
  /// the cell's set.
  const VisibleSet* shown_set() const;

 private:
  void walk(const Steering& steering, double seconds, Time now);
  void follow_tour(const Steering& steering, double seconds, Time now);
  void hover(const Steering& steering, double seconds);
  void rise(double share);
  double lowest_eye_at(const Vec2& p) const;

  Client& client_;
  Obstacles obstacles_;
  Floors floors_;
  /// Stands in where no ground is held.
  double start_ground_z_ = 0;
  double speed_;
  bool is_flying_;
  bool tour_is_flight_ = false;
  /// Until it stands on something again.
  bool is_falling_ = false;
  double aspect_ = 16.0 / 9;
  Camera walker_;

  std::optional<Route> tour_;
  bool is_touring_ = false;
  double toured_m_ = 0;
  /// How far the user has turned from the tour's own heading.
  double glance_ = 0;

  std::optional<Camera> lifted_;
  double risen_ = 0;  // From 0 to 1.
};

}  // namespace sightline
