#include "client/core/client.h"

#include <algorithm>

#include "common/error.h"

namespace sightline {

Client::Client(const ClientSettings& settings, Send send, Time now)
    : settings_(settings), send_(std::move(send)), lag_(now) {
  greet();
}

void Client::greet(bool resumes) {
  instant_.reset();
  if (!resumes) holdings_ = {};
  send_(Hello{settings_.cell_size_m, settings_.memory_budget_bytes, settings_.speed_m_per_s,
              settings_.detail_tolerance_radians, holdings_.report(), settings_.takes_textures,
              settings_.wants_timings});
  if (awaited_tour_) send_(*awaited_tour_);
  for (const auto& [topic, awaited] : questions_) send_(awaited.first);
  if (reported_) report({wanted_, reported_->velocity, reported_->is_flying});
}

void Client::ask_for_tour(const TourRequest& request) {
  awaited_tour_ = request;
  send_(request);
}

void Client::ask(Question question, OnAnswer on_answer) {
  question.number = ++last_question_;
  question.text.resize(std::min(question.text.size(), kMaxQuestionBytes));
  send_(question);
  questions_[question.topic] = {question, std::move(on_answer)};
}

void Client::pass_on(const Answer& answer) {
  const auto awaited = questions_.find(answer.topic);
  if (awaited != questions_.end() && awaited->second.first.number == answer.number)
    questions_.extract(awaited).mapped().second(answer);
}

void Client::set_tolerance(double radians) {
  double& tolerance = settings_.detail_tolerance_radians;
  if (tolerance == 0 || tolerance == kInfinity || std::exchange(tolerance, radians) == radians)
    return;
  send_(Tolerance{radians});
  if (instant_) instant_->start_over();
  if (reported_) report({wanted_, reported_->velocity, reported_->is_flying});  // To settle anew.
}

void Client::take_up(const Welcome& welcome) {
  interruption_.clear();
  if (welcome.is_resumed) {
    for (const Inventory& part : holdings_.inventory()) send_(part);
  }
  if (welcome.offers_instant && settings_.uses_instant)
    instant_.emplace(settings_.speed_m_per_s, settings_.epsilon_m);
}

void Client::apply(const Update& update, Time now) {
  if (const auto* end = update.as<Disconnected>()) throw Error("{}", end->reason);
  bytes_received_ += update.bytes;
  if (update.as<TextureLevels>() != nullptr) texture_bytes_ += update.bytes;
  if (!lag_.time_to_first_view()) first_view_bytes_ = bytes_received_;
  outages_.record(update, holdings_, now);
  holdings_.apply(update);
  if (const auto* loss = update.as<Interrupted>()) {
    interruption_ = loss->reason;
    greet();
  }
  if (const auto* welcome = update.as<Welcome>()) take_up(*welcome);
  if (const auto* status = update.as<DetailStatus>();
      status != nullptr && status->settled_position != 0)
    settled_position_ = status->settled_position;
  if (const auto* tour = update.as<Tour>();
      tour != nullptr && awaited_tour_ && awaited_tour_->number == tour->number)
    awaited_tour_.reset();
  if (update.as<SceneChanged>() != nullptr && instant_) instant_->on_scene_changed();
  if (const auto* answer = update.as<InstantSet>(); answer != nullptr && instant_)
    instant_->on_answer(*answer, now);
  if (const auto* answer = update.as<Answer>()) pass_on(*answer);
  record_lag(now);
}

void Client::jump_to(const Vec3& eye, Time now, bool is_flying) {
  eye_ = wanted_ = eye;
  if (instant_) send_(instant_->on_jump(eye, now));  // First, so that it is computed first.
  report({eye, Vec3(0), is_flying});
  record_lag(now);
}

bool Client::move_to(const Position& wanted, Time now) {
  wanted_ = wanted.eye;
  const bool may_move = settings_.lag_policy == LagPolicy::kIncomplete ||
                        holdings_.complete_set_at(wanted_) != nullptr;
  if (may_move) eye_ = wanted_;
  // A stalled client reports where it waits to go, which makes that cell the most urgent.
  if (is_news(wanted)) report(wanted);
  if (const auto request = instant_ ? instant_->on_step(wanted, now) : std::nullopt)
    send_(*request);
  record_lag(now);
  return may_move;
}

void Client::look(const Gaze& gaze) {
  gaze_ = gaze;
  if (reported_ && is_gaze_news()) report({wanted_, reported_->velocity, reported_->is_flying});
}

bool Client::is_gaze_news() const {
  constexpr double kMuchNarrower = 0.2;
  const Gaze& told = reported_.value().gaze;
  const Gaze own = gaze_to_report();
  return !told.contains(gaze_) ||
         (!own.is_all_round() &&
          (told.is_all_round() || told.half_width > own.half_width + kMuchNarrower ||
           told.dip > own.dip + kMuchNarrower));
}

Gaze Client::gaze_to_report() const {
  constexpr double kRoomToTurn = 0.05;
  Gaze gaze{gaze_.heading, gaze_.half_width + kRoomToTurn};
  // A walker has little beneath it, and nods often.
  if (reported_.value().is_flying) gaze.dip = std::min(gaze_.dip + kRoomToTurn, gaze.dip);
  return gaze;
}

void Client::report(const Position& position) {
  reported_ = position;
  reported_->gaze = gaze_to_report();
  reported_->number = settings_.counts_positions ? ++last_position_ : 0;
  send_(*reported_);
}

/// The server needs to hear of each crossing, and of enough else to order its prefetch.
bool Client::is_news(const Position& position) const {
  if (!reported_ || position.is_flying != reported_->is_flying || is_gaze_news()) return true;
  if (promises_course(reported_->gaze, reported_->velocity, reported_->is_flying) &&
      (position.velocity == Vec3(0) ||
       !Course(reported_->eye, reported_->velocity).contains(position.eye)))
    return true;
  const bool turns_up_or_down =
      position.is_flying && glm::sign(position.velocity.z) != glm::sign(reported_->velocity.z);
  const auto has_left = [&](const VisibleSet& cell) {
    return cell.region.contains(reported_->eye) && !cell.region.contains(position.eye);
  };
  const double speed = std::max(glm::length(position.velocity), glm::length(reported_->velocity));
  return turns_up_or_down || std::ranges::any_of(holdings_.cells(), has_left) ||
         !reach_of(reported_->eye, reported_->velocity, reported_->is_flying)
              .contains(position.eye) ||
         glm::distance(position.eye, reported_->eye) > std::max(kLeastReachM, speed / 4) ||
         glm::distance(position.velocity, reported_->velocity) > std::max(0.5, speed / 2);
}

void Client::record_lag(Time now) {
  // The first view is the one from the eye, even if it is already waiting to go elsewhere.
  const Vec3& judged = lag_.time_to_first_view() ? wanted_ : eye_;
  const VisibleSet* set = reported_ ? holdings_.best_set_at(judged) : nullptr;
  if (detail_pending_since_) detail_pending_time_ += now - *detail_pending_since_;
  const bool lacks_only_detail =
      set != nullptr && set->is_complete() && (set->is_preview || holdings_.awaits_detail());
  detail_pending_since_ = lacks_only_detail ? std::optional(now) : std::nullopt;
  if (set != nullptr && set->is_complete()) outages_.on_complete_view(now);
  if (set == nullptr) return lag_.record(ViewState::kNoSet, {}, now);
  lag_.record(set->is_complete() ? ViewState::kComplete : ViewState::kObjectsMissing, set->timing,
              now);
}

}  // namespace sightline
