#include "server/net/edit_queue.h"

#include <spdlog/spdlog.h>

#include "server/net/served_city.h"

namespace sightline {

void EditQueue::add(EditRequest request) {
  waiting_.push_back({std::move(request)});
  serve();
}

void EditQueue::go_on_in(ServedCity& city) {
  city_ = &city;
  serve();
}

void EditQueue::stop_waiting() {
  may_wait_ = false;
  serve();
}

void EditQueue::serve() {
  while (!is_busy_ && !waiting_.empty() && (city_ != nullptr || !may_wait_)) {
    const EditRequest& request = waiting_.front().request;
    wire::EditResult refusal;
    if (city_ == nullptr) {
      refusal.set_error("the server is stopping; the edit was not made");
    } else if (request.edit.has_add() && request.crs != city_->crs()) {
      refusal.set_error("the city was imported anew, with other coordinates; connect again");
      refusal.set_has_other_crs(true);
    } else {
      is_busy_ = true;
      return city_->edit(request.edit.SerializeAsString(), std::bind_front(&EditQueue::heed, this));
    }
    answer(refusal);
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
