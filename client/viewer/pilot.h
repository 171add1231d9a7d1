#pragma once

#include <optional>

#include "client/core/client.h"
#include "client/core/obstacles.h"
#include "client/core/route.h"
#include "client/viewer/camera.h"
#include "client/viewer/controls.h"

namespace sightline {

/// Turns the user's controls, or a tour, into moves of the client's eye and a camera to draw with.
class Pilot {
 public:
  static constexpr double kHurryFactor = 4;

  /// `client` and `obstacles` must outlive the pilot.
  Pilot(Client& client, const Obstacles& obstacles, double speed_m_per_s)
      : client_(client), obstacles_(obstacles), speed_(speed_m_per_s) {}

  void place(const Camera& start, Time now);

  /// Jumps to where the tour was left, at first its start, and follows it until the user walks.
  void resume_tour(Time now);
  void set_tour(Route route) { tour_ = std::move(route); }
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

  Client& client_;
  const Obstacles& obstacles_;
  double speed_;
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
