#pragma once

#include <optional>

#include "client/core/client.h"
#include "client/core/floors.h"
#include "client/core/obstacles.h"
#include "client/core/route.h"
#include "client/viewer/camera.h"
#include "client/viewer/controls.h"

namespace sightline {

/// FairQueue the user's controls, or a tour, into moves of the client's eye and a camera to draw
/// with.
class Pilot {
 public:
  static constexpr double kHurryFactor = 4;

  /// `client`, `obstacles` and `floors` must outlive the pilot.
  Pilot(Client& client, const Obstacles& obstacles, const Floors& floors, double speed_m_per_s,
        bool is_flying)
      : client_(client),
        obstacles_(obstacles),
        floors_(floors),
        speed_(speed_m_per_s),
        is_flying_(is_flying) {}

  bool is_flying() const { return is_flying_; }

  /// It ends a tour, and brings a lifted camera down.
  void place(const Camera& start, Time now);

  /// Jumps to where the tour was left, at first its start, and follows it until the user walks.
  void resume_tour(Time now);
  void set_tour(Route route, bool is_flight);
  bool has_toured_all() const { return tour_ && toured_m_ >= tour_->length_m(); }
  bool is_touring() const { return is_touring_; }

  /// Leaves the eye where it is, and lifts the camera to fly free of it.
  void lift(bool at_once);
  bool is_lifted() const { return lifted_.has_value(); }

  void advance(const Controls& controls, double seconds, Time now);

  /// The same as walker() unless it is lifted.
  const Camera& camera() const { return lifted_ ? *lifted_ : walker_; }
  const Camera& walker() const { return walker_; }

 private:
  void walk(const Controls& controls, double seconds, Time now);
  void follow_tour(const Controls& controls, double seconds, Time now);
  void hover(const Controls& controls, double seconds);
  void rise(double share);
  double lowest_eye_at(const Vec2& p) const;

  Client& client_;
  const Obstacles& obstacles_;
  const Floors& floors_;
  double speed_;
  bool is_flying_;
  bool tour_is_flight_ = false;
  /// Until it stands on something again.
  bool is_falling_ = false;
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
