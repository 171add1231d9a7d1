#include "proto/wire.h"

#include "common/error.h"

namespace sightline {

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

}  // namespace sightline
