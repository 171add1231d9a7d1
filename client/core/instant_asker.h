#pragma once

#include <optional>

#include "client/core/messages.h"

namespace sightline {

/// Decides when to ask for the next ε-set, and how wide it must be (Wonka et al. 2001, Lemma 4.1).
/// It asks by distance travelled, so a client that stands costs nothing.
class InstantAsker {
 public:
  /// Below these a set is hardly tighter, and costs more to ask for than it saves.
  static constexpr double kLeastEpsilonM = 0.5;
  static constexpr double kLeastIntervalS = 0.25;

  /// A `fixed_epsilon_m` of 0 leaves ε to the lemma.
  InstantAsker(double speed_limit_m_per_s, double fixed_epsilon_m)
      : speed_limit_(speed_limit_m_per_s), fixed_epsilon_(fixed_epsilon_m) {}

  /// Call it at every step. Returns a request, if one is due.
  std::optional<Neighbourhood> on_step(const Position& position, Time now);

  /// Always returns a request, which replaces any that is under way.
  Neighbourhood on_jump(const Vec3& eye, Time now);

  void on_answer(const InstantSet& answer, Time now);

  /// The last set no longer holds. One that is on its way will.
  void on_scene_changed() {
    if (!waiting_since_) asked_.reset();
  }

  /// Neither the last set nor one that is on its way is fine enough.
  void start_over() {
    asked_.reset();
    waiting_since_.reset();
  }

 private:
  /// The latency in whole steps, for an answer is of no use until the next.
  double visibility_time() const;
  Neighbourhood ask(const Position& position, Time now);

  double speed_limit_;
  double fixed_epsilon_;
  /// From a request to its answer: the round trip and the computation.
  double latency_s_ = 0;
  double step_s_ = 0;
  double speed_ = 0;
  std::optional<std::pair<Vec3, Time>> last_step_;

  std::optional<Neighbourhood> asked_;
  Vec3 asked_from_{0};
  std::optional<Time> waiting_since_;
  Time quiet_until_;
};

}  // namespace sightline
