#pragma once

#include "server/edit/new_objects.h"
#include "tests/support/town.h"

namespace sightline {

inline wire::Edit adding(const Building& building) {
  const Town town(plan_of({building}));
  wire::Edit edit;
  *edit.mutable_add()->add_objects() = to_wire(town.record(town.id_of(building.name)), true);
  return edit;
}

inline wire::Edit removing(const std::string& name) {
  wire::Edit edit;
  edit.mutable_remove()->set_name(name);
  return edit;
}

inline wire::Edit moving(const std::string& name, const Vec3& by) {
  wire::Edit edit;
  edit.mutable_move()->set_name(name);
  *edit.mutable_move()->mutable_by() = to_wire(by);
  return edit;
}

/// A wall 20 m east of the origin, and a house that it hides from there.
inline CityPlan wall_and_house() {
  return plan_of({block("wall", {{20, -200}, {25, 200}}, 30),
                  block("house", {{90, -5}, {100, 5}}, 8),
                  block("shed", {{-40, -5}, {-30, 5}}, 3)});
}

}  // namespace sightline
