#include "server/edit/editor.h"

#include <malloc.h>
#include <spdlog/spdlog.h>

#include "common/error.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

[[noreturn]] void diverged(std::uint64_t number) {
  throw Error(
      "this replica's file and the shared log differ at edit {}; set the file aside, as it has "
      "edits that the others lack, and start from a copy of another replica's",
      number);
}

}  // namespace

Editor::Editor(const std::filesystem::path& path, std::shared_ptr<const Snapshot> snapshot,
               const std::optional<RedisUrl>& redis, Publish publish)
    : file_(path), snapshot_(std::move(snapshot)), publish_(std::move(publish)) {
  if (!file_.request(snapshot_->revision() + 1).empty())
    throw Error("{}: another server edited it while this one started; start again", path.string());
  if (redis) {
    log_.emplace(*redis, snapshot_->history().front());
    follow();
  }
  thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
}

void Editor::submit(std::string request, Answer answer) {
  const std::scoped_lock lock(mutex_);
  waiting_.emplace_back(std::move(request), std::move(answer));
  arrived_.notify_one();
}

void Editor::work(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    // To poll costs little, and needs no second connection or thread.
    const auto pause = !log_ ? 1h : trouble_.empty() ? 20ms : 500ms;
    std::unique_lock lock(mutex_);
    if (!arrived_.wait_for(lock, stop, pause, [this] { return !waiting_.empty(); })) {
      lock.unlock();
      if (log_) follow();
      continue;
    }
    const auto [request, answer] = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    wire::EditResult result;
    try {
      result = carry_out(request);
    } catch (const std::exception& error) {
      spdlog::warn("an edit failed: {}", printable(error.what()));
      result.set_error(error.what());
    }
    answer(std::move(result));
  }
}

wire::EditResult Editor::carry_out(const std::string& request) {
  constexpr int kTries = 50;
  for (int i = 0; i < kTries; ++i) {
    if (log_) {
      restored_at_ = {};
      // A connection that has died while idle fails once.
      for (int tries = 0; tries == 0 || (tries < 2 && !trouble_.empty()); ++tries) follow();
      if (!trouble_.empty()) throw Error("edits are refused for now: {}", trouble_);
    }
    Draft draft(file_, *snapshot_);
    const Digest parent = draft.digest();
    wire::EditResult result = draft.apply(request);
    try {
      if (log_ && !log_->append({draft.revision(), parent, request})) continue;
      commit(std::move(draft));
    } catch (const Error& error) {
      if (!log_) throw;
      throw Error("{}; the edit may have reached the shared log, and would then still take effect",
                  error.what());
    }
    return result;
  }
  throw Error("other replicas' edits kept coming first; try again");
}

void Editor::commit(Draft draft) {
  snapshot_ = std::move(draft).commit();
  spdlog::info("the scene is at revision {}", snapshot_->revision());
  publish_(snapshot_);
  malloc_trim(0);  // Earlier snapshots leave holes in the heap, which would stay resident.
}

/// Walking goes on whatever happens here, so trouble is only noted.
void Editor::follow() {
  std::string trouble;
  try {
    if (Clock::now() - restored_at_ > 5s || !trouble_.empty()) restore_log();
    catch_up();
  } catch (const std::exception& error) {
    trouble = printable(error.what());
  }
  if (trouble.empty() && !trouble_.empty()) spdlog::info("in step with the shared log again");
  if (!trouble.empty() && trouble_.empty()) spdlog::warn("edits are refused for now: {}", trouble);
  trouble_ = trouble;
}

void Editor::catch_up() {
  for (auto entries = log_->after(snapshot_->revision()); !entries.empty();
       entries = log_->after(snapshot_->revision())) {
    Draft draft(file_, *snapshot_);
    for (const SharedLog::Entry& entry : entries) {
      if (entry.number != draft.revision() + 1 || entry.parent != draft.digest())
        diverged(draft.revision() + 1);
      draft.apply(entry.request);
    }
    commit(std::move(draft));
  }
}

/// Each file has every edit, so a Redis that has lost its data is filled again from here.
void Editor::restore_log() {
  const std::vector<Digest>& history = snapshot_->history();
  const std::optional<SharedLog::Entry> last = log_->last();
  if (last && last->number < history.size() &&
      extended(last->parent, last->request) != history[last->number])
    diverged(last->number);
  for (std::uint64_t number = last ? last->number + 1 : 1; number < history.size(); ++number) {
    log_->append({number, history[number - 1], file_.request(number)});
  }
  restored_at_ = Clock::now();
}

}  // namespace sightline
