#include "server/net/edit_queue.h"

#include <spdlog/spdlog.h>

#include "server/edit/same_place.h"
#include "server/net/served_city.h"

namespace sightline {

void EditQueue::add(EditRequest request) {
  waiting_.push_back({std::move(request), served_});
  serve();
}

void EditQueue::go_on_in(ServedCity& city) {
  city_ = &city;
  served_ = city.names();
  serve();
}

void EditQueue::stop_waiting() {
  may_wait_ = false;
  serve();
}

void EditQueue::serve() {
  while (!is_busy_ && !waiting_.empty() && (city_ != nullptr || !may_wait_)) {
    if (const auto refusal = refusal_of(waiting_.front())) {
      answer(*refusal);
    } else {
      is_busy_ = true;
      city_->edit(waiting_.front().request.edit.SerializeAsString(),
                  std::bind_front(&EditQueue::heed, this));
    }
  }
}

std::optional<wire::EditResult> EditQueue::refusal_of(const Waiting& waiting) const {
  const wire::Edit& edit = waiting.request.edit;
  const std::string& name = edit.has_move() ? edit.move().name() : edit.remove().name();
  wire::EditResult refusal;
  try {
    if (city_ == nullptr) throw Error("the server is stopping; the edit was not made");
    refusal.set_has_other_crs(edit.has_add() && waiting.request.crs != served_->info().crs);
    if (refusal.has_other_crs())
      throw Error("the city was imported anew, with other coordinates; connect again");
    if (!edit.has_add() && waiting.meant != served_ &&
        has_passed_to_another(name, *waiting.meant, *served_)) {
      throw Error(
          "the city was imported anew while the edit waited, and '{}' is now an object in another "
          "place; check the name, and try again",
          name);
    }
    return std::nullopt;
  } catch (const Error& error) {
    refusal.set_error(error.what());
    return refusal;
  }
}

void EditQueue::heed(const wire::EditResult& result) {
  const bool waits = result.may_retry() && may_wait_ &&
                     (city_ == nullptr || Clock::now() < waiting_.front().deadline);
  if (!waits) answer(result);
  pause_.expires_after(std::chrono::milliseconds(waits ? 100 : 0));
  pause_.async_wait([this](const boost::system::error_code&) {
    is_busy_ = false;
    serve();
  });
}

void EditQueue::answer(const wire::EditResult& result) {
  if (!result.error().empty()) spdlog::warn("an edit failed: {}", printable(result.error()));
  waiting_.front().request.answer(result);
  waiting_.pop_front();
}

}  // namespace sightline
