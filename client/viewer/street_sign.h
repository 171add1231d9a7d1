#pragma once

#include "client/core/client.h"

namespace sightline {

/// The name of the street that the eye is in.
class StreetSign {
 public:
  /// `client` must outlive it.
  explicit StreetSign(Client& client) : client_(client) {}

  /// Asks for it, unless the eye has gone less than `step_m` since it last did.
  void look_around(double step_m) {
    if (asked_at_ && glm::distance(*asked_at_, client_.eye()) <= step_m) return;
    asked_at_ = client_.eye();
    is_awaited_ = true;
    client_.ask({Topic::kStreet, client_.eye()}, [this](const Answer& answer) {
      is_awaited_ = false;
      name_ = answer.places.empty() ? "" : answer.places.front().name;
    });
  }
  void forget() { asked_at_.reset(); }

  bool is_awaited() const { return is_awaited_; }
  const std::string& name() const { return name_; }

 private:
  Client& client_;
  std::optional<Vec3> asked_at_;
  bool is_awaited_ = false;
  std::string name_;
};

}  // namespace sightline
