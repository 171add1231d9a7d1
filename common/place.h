// What clients and servers say to each other of places. proto/sightline.proto has the details.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// The values are the protocol's.
enum class Topic { kStreet, kSearch, kVisit, kPick, kMap };
constexpr std::size_t kTopicCount = 5;
constexpr std::size_t kMaxQuestionBytes = 1024;
constexpr double kFinestMapPixelM = 0.05;
/// Of a tour that a flier begins where it is.
constexpr double kLowestFlightM = 30;
/// How far beyond the edge of a city an eye may be.
constexpr double kSurroundingsM = 5000;

struct Question {
  Topic topic = Topic::kStreet;
  Vec3 eye{0};
  std::string text;
  Vec3 direction{0};
  std::uint32_t number = 0;
  /// Of a map. It is empty for all of the city.
  Rect area;
  double pixel_m = 0;
};

using Attributes = std::vector<std::pair<std::string, std::string>>;

struct Place {
  std::string name;
  std::string kind;
  Vec3 point{0};
  /// Where to stand to see it, and which way to face.
  Vec3 eye{0};
  double heading = 0;
  /// The name that edits know it by.
  std::string object;
  Attributes attributes;
  std::string address;
};

/// A journey as a file has it.
struct Track {
  static constexpr std::size_t kMaxPoints = 2500;

  /// Longitude, latitude and height.
  Path points;
  /// In a city that has no place on Earth, they are scene metres.
  bool may_be_metres = false;
  bool keeps_heights = false;
};

}  // namespace sightline
