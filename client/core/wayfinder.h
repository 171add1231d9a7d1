#pragma once

#include "client/core/pilot.h"

namespace sightline {

/// Where the eye is to be put, as flags or a link give it. By default that is the city's start.
struct Spot {
  std::optional<Vec3> eye;
  /// One that a search has found, in place of `eye`; and then perhaps the height of the eye over
  /// it.
  std::optional<Place> place;
  std::optional<double> z;
  std::optional<double> heading;
  std::optional<double> pitch;
  /// If it is not said, an eye flies if it is well above the floor.
  std::optional<bool> flies;
  /// From there, or if there is no eye or place, from the start of the seed's tour.
  bool tours = false;
  /// With the camera lifted, and perhaps to where, as in Pilot::lift_to().
  bool is_overview = false;
  std::optional<Camera> lifted;
};

/// Gets the eye to where it is wanted, and finds it tours, with the server's help.
class Wayfinder {
 public:
  struct Settings {
    std::uint64_t seed = 0;
    /// Of a flight that is begun in the air.
    double altitude_m = 120;
    /// How far it can get on foot. The whole tour comes before the first view.
    double walk_m = kInfinity;
  };

  /// What the user should be told of.
  enum class News {
    /// The eye was under the ground or in a building, and has been moved.
    kFreed,
    /// The server came back with another city, and the eye is at its start.
    kOtherCity,
    /// The text says why.
    kRouteRefused,
  };
  using Tell = std::function<void(News, const std::string&)>;

  /// `client` and `pilot` must outlive it. Nothing is streamed until it is told where to go.
  Wayfinder(const Settings& settings, Client& client, Pilot& pilot, Tell tell)
      : settings_(settings), client_(client), pilot_(pilot), tell_(std::move(tell)) {}

  /// After the client and the pilot.
  void apply(const Update& update, Time now);
  /// Before each step, so that a tour is led round what edits have put in its way.
  void look_ahead();

  /// Whether the eye has a place yet.
  bool has_joined() const { return has_joined_; }
  const Welcome& welcome() const { return welcome_; }
  /// Of the eye, if the city has a place on Earth.
  std::optional<Vec2> lon_lat() const {
    if (!welcome_.graticule) return std::nullopt;
    return welcome_.graticule->lon_lat_of(client_.eye());
  }

  // Of several of these in a row, the last counts.

  void go_to(Spot spot);
  /// A place from a search or the map. A flier keeps its height over the ground.
  void visit(const Place& place);
  /// A point in the picture. A walker goes there, and a flier most of the way.
  void approach(const Vec3& point, bool is_ground);
  /// It takes the place of the tour.
  void follow(Track track, bool flies, bool is_overview = false);
  /// Leaves the tour; or returns to it, if it is still of use; or begins one here.
  void toggle_tour(Time now);

  /// It goes up whenever the eye is sent somewhere else.
  std::uint32_t jumps() const { return jumps_; }
  /// What the last visit was to, to be marked.
  const std::optional<Vec3>& target() const { return target_; }
  void forget_target() { target_.reset(); }

 private:
  using OnTour = std::function<void(const Tour&, Time)>;

  void ask(TourRequest request, OnTour on_tour);
  TourRequest tour_request(double altitude_m) const;
  void go_to(Spot spot, double lift_m);
  void arrive(const Spot& spot, const Tour& tour, Time now);
  void leave();
  void take_up(const Tour& tour, double start_m);
  void tour_from_here(double altitude_m);
  void free_the_eye(const Vec3& eye);
  void carry_over(const Welcome& before, Time now);

  Settings settings_;
  Client& client_;
  Pilot& pilot_;
  Tell tell_;
  Welcome welcome_;
  bool has_joined_ = false;
  std::uint32_t jumps_ = 0;
  std::optional<Vec3> target_;

  std::uint32_t last_request_ = 0;
  /// Null unless an answer is awaited.
  OnTour on_tour_;

  std::optional<Track> track_;
  /// Of the tour that the pilot has, unless the eye has jumped since.
  std::optional<double> tour_altitude_m_;
  double asked_altitude_m_ = 0;
  /// The city has been edited since the last request, and since that for the pilot's tour.
  bool is_request_outdated_ = false;
  bool is_tour_outdated_ = false;
  double looked_ahead_at_m_ = kInfinity;
};

}  // namespace sightline
