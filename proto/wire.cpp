#include "proto/wire.h"

#include <algorithm>

#include "common/error.h"

namespace sightline {

Box stepped(const Box& cell, const glm::ivec2& steps) {
  const GridPoint low = to_grid(cell.min);
  const GridPoint high = to_grid(cell.max);
  const Vec3 way = Vec3(high - low) * Vec3(steps, 0);
  return {(Vec3(low) + way) / kGridPerMetre, (Vec3(high) + way) / kGridPerMetre};
}

wire::Vector to_wire(const Vec3& vector) {
  wire::Vector message;
  message.set_x(vector.x);
  message.set_y(vector.y);
  message.set_z(vector.z);
  return message;
}

wire::Box to_wire(const Box& box) {
  wire::Box message;
  message.set_x0_mm(to_grid(box.min.x));
  message.set_y0_mm(to_grid(box.min.y));
  message.set_z0_mm(to_grid(box.min.z));
  message.set_x1_mm(to_grid(box.max.x));
  message.set_y1_mm(to_grid(box.max.y));
  message.set_z1_mm(to_grid(box.max.z));
  return message;
}

Vec3 from_wire(const wire::Vector& vector, const char* subject) {
  const Vec3 result{vector.x(), vector.y(), vector.z()};
  if (!in_range(result)) {
    throw Error("{} ({}, {}, {}) must be finite and within {:g} of zero", subject, result.x,
                result.y, result.z, kMaxCoordinateM);
  }
  return result;
}

Box from_wire(const wire::Box& box) {
  return {to_metres(GridPoint{box.x0_mm(), box.y0_mm(), box.z0_mm()}),
          to_metres(GridPoint{box.x1_mm(), box.y1_mm(), box.z1_mm()})};
}

wire::Neighbourhood to_wire(const Neighbourhood& region) {
  wire::Neighbourhood message;
  *message.mutable_centre() = to_wire(region.centre);
  message.set_epsilon_m(region.epsilon_m);
  message.set_climb_m(region.climb_m);
  return message;
}

Neighbourhood from_wire(const wire::Neighbourhood& region) {
  constexpr double kMaxClimbM = 1000;
  const Neighbourhood result{from_wire(region.centre(), "a neighbourhood's centre"),
                             region.epsilon_m(), region.climb_m()};
  if (!(result.epsilon_m >= 0 && result.epsilon_m <= kMaxEpsilonM && result.climb_m >= 0 &&
        result.climb_m <= kMaxClimbM)) {
    throw Error("a neighbourhood has epsilon {} and climb {}; they run from 0 to {} and {} m",
                result.epsilon_m, result.climb_m, kMaxEpsilonM, kMaxClimbM);
  }
  return result;
}

wire::Timing to_wire(const Timing& timing, Time now) {
  wire::Timing message;
  if (timing.queued == timing.finished) return message;
  const auto ago = [&](Time then) {
    return std::max<std::int64_t>((now - then) / std::chrono::microseconds(1), 0);
  };
  message.set_queued_us_ago(ago(timing.queued));
  message.set_started_us_ago(ago(timing.started));
  message.set_finished_us_ago(ago(timing.finished));
  return message;
}

Timing from_wire(const wire::Timing& timing, Time now) {
  constexpr std::uint64_t kLongestUs = 1'000'000'000'000;
  const auto then = [&](std::uint64_t ago) {
    return now - std::chrono::microseconds(std::min(ago, kLongestUs));
  };
  return {then(timing.queued_us_ago()), then(timing.started_us_ago()),
          then(timing.finished_us_ago())};
}

}  // namespace sightline
