#pragma once

#include <filesystem>

#include "client/core/pilot.h"

namespace sightline {

/// Where a walk begins. By default that is the server's start point.
struct Outset {
  std::optional<Vec3> eye;
  /// LAT,LON or a name.
  std::string at;
  std::optional<double> heading;
  double pitch = 0;
  bool tour = false;
  std::uint64_t tour_seed = 0;
  /// How far it can get on foot. The whole tour comes before the first view.
  double walk_m = kInfinity;
  /// A file that takes the place of the tour.
  std::filesystem::path route;
  /// Above zero, start in flight at this height, and tour there.
  double altitude_m = 0;
  /// Start as if F had been pressed.
  bool overview = false;
};

/// Gets the eye to where it is wanted, with the server's help, and knows where that is.
class Wayfinder {
 public:
  using Announce = std::function<void(const std::string&)>;

  /// All must outlive it. Throws Error if the route cannot be read.
  Wayfinder(const Outset& outset, Client& client, Pilot& pilot, Announce announce);

  /// After the client. Throws Error if the outset is nowhere in the city.
  void apply(const Update& update);

  /// Whether the eye has a place yet.
  bool has_joined() const { return has_joined_; }
  const Welcome& welcome() const { return welcome_; }

  /// A flier keeps its height over the ground.
  void visit(const Place& place);

  /// Asks for the street's name, unless the eye has gone less than `step_m` since it last did.
  void look_around(double step_m);
  bool awaits_street() const { return awaits_street_; }
  const std::string& street() const { return street_; }
  std::optional<Vec2> lon_lat() const;

 private:
  void arrive_at(const Answer& answer);
  /// The answer also says where an eye that is wanted at `eye` can be.
  void ask_for_tour(const std::optional<Vec3>& eye);
  void take_up(const Tour& tour);

  const Outset& outset_;
  Client& client_;
  Pilot& pilot_;
  Announce announce_;
  std::optional<Track> track_;
  Welcome welcome_;
  bool has_joined_ = false;
  std::optional<double> heading_ = outset_.heading;
  /// While the server is being asked about it.
  std::optional<Vec3> wanted_eye_;
  std::optional<Vec3> street_asked_at_;
  bool awaits_street_ = false;
  std::string street_;
};

}  // namespace sightline
