#pragma once

#include <functional>
#include <map>
#include <optional>

#include "client/core/holdings.h"
#include "client/core/instant_asker.h"
#include "client/core/lag_meter.h"
#include "client/core/outage_meter.h"

namespace sightline {

/// What happens when the eye reaches a place whose view has not all arrived (Wonka et al. 2001,
/// section 4.5).
enum class LagPolicy {
  /// It waits there. Every picture is right.
  kStall,
  /// It goes on, and objects may be missing.
  kIncomplete,
};

struct ClientSettings {
  /// Zero leaves it to the server.
  double cell_size_m = 0;
  /// Zero for no limit.
  std::uint64_t memory_budget_bytes = 0;
  LagPolicy lag_policy = LagPolicy::kStall;
  /// How fast the eye usually goes. It may go faster; ε and the cell size then follow.
  double speed_m_per_s = 0;
  bool uses_instant = true;
  /// Zero to derive it from the speed and the latency.
  double epsilon_m = 0;
  /// How large an error may show: some pixel_radians(). Sets may then name groups, and a node may
  /// come in many pieces, of which only those whose Gain is over this need be drawn. That takes far
  /// fewer bytes than zero, which gives each object in full. Infinity gives each one's base alone.
  double detail_tolerance_radians = 0;
  /// Has the server say when it has sent all for each position, for is_settled().
  bool counts_positions = false;
  /// Skins, and the textures of their sides.
  bool takes_textures = false;
  /// Has the server say how long each set took, for the causes of lag.
  bool wants_timings = true;
};

/// All of a client but its socket and its screen: where the eye is, what to draw from there, what
/// to tell the server, and how much it has lagged. The viewer and simulated clients both run on it.
class Client {
 public:
  using Send = std::function<void(const Request&)>;

  /// Sends Hello.
  Client(const ClientSettings& settings, Send send, Time now);

  /// Throws Error if the connection has ended for good, or the server contradicts itself. When it
  /// is only interrupted, this tells the next one all that the server needs to carry on.
  void apply(const Update& update, Time now);

  /// The answer is a Tour update.
  void ask_for_tour(const TourRequest& request);

  /// Replaces any question on that topic, which is then never answered. `on_answer` is called from
  /// apply().
  using OnAnswer = std::function<void(const Answer&)>;
  void ask(Question question, OnAnswer on_answer);

  /// Puts the eye anywhere at once, whatever the policy. Nothing is streamed before the first call.
  void jump_to(const Vec3& eye, Time now, bool is_flying = false);

  /// Moves the eye, and returns true, unless the lag policy holds it back. Call it at every step,
  /// moving or not.
  bool move_to(const Position& wanted, Time now);

  /// Says what the picture takes in. Textures and scans elsewhere are then coarse. Without it they
  /// are sharp all round.
  void look(const Gaze& gaze);
  /// The same, told with the move or the jump that follows.
  void look_on_moving(const Gaze& gaze) { gaze_ = gaze; }

  /// For a picture whose pixels have changed in size. At full or coarse detail it does nothing.
  void set_tolerance(double radians);
  double tolerance_radians() const { return settings_.detail_tolerance_radians; }

  /// Begins anew with the next connection, as apply() does after an interruption. Unless it
  /// `resumes`, it is sent everything again.
  void greet(bool resumes = true);

  /// At the end of a run: a wait for a set that has still not come is the link's doing.
  void blame_link() { lag_.blame_link(); }

  const Vec3& eye() const { return eye_; }
  bool is_stalled() const { return wanted_ != eye_; }

  /// What to draw from eye(). Null while that is incomplete: then Holdings::all_to_draw() is the
  /// best picture there is. Valid until the next update.
  const VisibleSet* view() const { return holdings_.complete_set_at(eye_); }

  /// Whether no more detail is to come for eye(), as far as it can tell.
  bool is_settled() const {
    return !holdings_.awaits_detail() && settled_position_ == last_position_;
  }

  std::uint64_t first_view_bytes() const { return first_view_bytes_; }

  const Holdings& holdings() const { return holdings_; }
  const LagMeter& lag() const { return lag_; }
  const Outages& outages() const { return outages_.outages(); }
  bool is_reconnecting() const { return outages_.is_out(); }
  /// Why the last connection ended, until another is welcomed; otherwise empty.
  const std::string& interruption() const { return interruption_; }
  /// Since the first view, the time in which nothing was missing but some detail was still to come.
  /// That is not lag.
  Clock::duration detail_pending_time() const { return detail_pending_time_; }
  bool is_blurred() const { return detail_pending_since_.has_value(); }
  std::uint64_t bytes_received() const { return bytes_received_; }
  /// The part of those that was textures.
  std::uint64_t texture_bytes() const { return texture_bytes_; }

 private:
  void take_up(const Welcome& welcome);
  void pass_on(const Answer& answer);
  void report(const Position& position);
  Gaze gaze_to_report() const;
  bool is_gaze_news() const;
  bool is_news(const Position& position) const;
  void record_lag(Time now);

  ClientSettings settings_;
  Send send_;
  Holdings holdings_;
  std::optional<InstantAsker> instant_;  // Once the server has offered it.
  Gaze gaze_;
  LagMeter lag_;
  OutageMeter outages_;
  std::string interruption_;
  std::optional<TourRequest> awaited_tour_;
  std::map<Topic, std::pair<Question, OnAnswer>> questions_;
  std::uint32_t last_question_ = 0;
  std::optional<Time> detail_pending_since_;
  Clock::duration detail_pending_time_{};
  std::uint64_t bytes_received_ = 0;
  std::uint64_t first_view_bytes_ = 0;
  std::uint64_t texture_bytes_ = 0;
  /// Both stay 0 unless positions are counted.
  std::uint32_t last_position_ = 0;
  std::uint32_t settled_position_ = 0;
  Vec3 eye_{0};
  /// Ahead of the eye while that is stalled.
  Vec3 wanted_{0};
  std::optional<Position> reported_;
};

}  // namespace sightline
