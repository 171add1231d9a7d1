#include "server/edit/editor.h"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include "common/error.h"
#include "server/scene/pedigree.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

/// An import is replacing the file, or has just done so. Nothing has been changed.
class NotNow : public Error {
 public:
  using Error::Error;
};

[[noreturn]] void diverged(std::uint64_t number) {
  throw Error(
      "this replica's file and the shared log differ at edit {}; set the file aside, as it has "
      "edits that the others lack, and start from a copy of another replica's",
      number);
}

[[noreturn]] void trimmed(std::uint64_t number) {
  throw Error(
      "this replica needs edit {}, which has been trimmed from the shared log; give it a copy of "
      "an "
      "up-to-date replica's file, and send it SIGHUP",
      number);
}

/// One file is one replica, whichever process serves it.
std::string replica_name(const std::filesystem::path& path) {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  return fmt::format("{}:{}", host.data(), absolute(path).lexically_normal().string());
}

}  // namespace

Editor::Editor(const std::filesystem::path& path, FileWatch& watch,
               std::shared_ptr<const Snapshot> snapshot, const std::optional<RedisUrl>& redis)
    : file_(path), watch_(watch), snapshot_(std::move(snapshot)), name_(replica_name(path)) {
  if (!file_.request(snapshot_->revision() + 1).empty())
    throw Error("{}: another server edited it while this one started; start again", path.string());
  if (redis) {
    log_.emplace(*redis, Pedigree::of(file_.database()).log_name(snapshot_->history().front()));
    spdlog::info("edits are shared through the Redis stream {}", log_->key());
    follow();
  }
}

void Editor::start(Publish publish) {
  publish_ = std::move(publish);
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
    } catch (const NotNow& error) {
      result.set_error(error.what());
      result.set_may_retry(true);
    } catch (const std::exception& error) {
      result.set_error(error.what());
    }
    answer(std::move(result));
  }
  wire::EditResult refusal;
  refusal.set_error("the server is stopping, or loading its file anew; the edit was not made");
  refusal.set_may_retry(true);
  const std::scoped_lock lock(mutex_);
  for (const auto& [request, answer] : waiting_) answer(refusal);
}

void Editor::require_sound_file() {
  const FileStatus file = watch_.status();
  if (file.kind == FileStatus::Kind::kUnlinked) throw NotNow("{}", file.trouble);
  if (file.kind != FileStatus::Kind::kSound) throw Error("{}", file.trouble);
}

wire::EditResult Editor::carry_out(const std::string& request) {
  constexpr int kTries = 50;
  for (int i = 0; i < kTries; ++i) {
    require_sound_file();
    if (log_) {
      restored_at_ = {};
      // A connection that has died while idle fails once.
      for (int tries = 0; tries == 0 || (tries < 2 && !trouble_.empty()); ++tries) follow();
      require_sound_file();
      if (!trouble_.empty()) throw Error("edits are refused for now: {}", trouble_);
    }
    EditTransaction transaction(file_, *snapshot_);
    const Digest parent = transaction.digest();
    wire::EditResult result;
    try {
      result = transaction.apply(request);
    } catch (const sqlite::Locked& error) {
      throw NotNow("{}", error.what());
    } catch (const sqlite::Fault&) {
      require_sound_file();
      throw;
    }
    try {
      if (log_ && !log_->append({transaction.revision(), parent, request})) continue;
      commit(std::move(transaction));
    } catch (const Error& error) {
      if (!log_) throw;
      throw Error("{}; the edit may have reached the shared log, and would then still take effect",
                  error.what());
    }
    return result;
  }
  throw Error("other replicas' edits kept coming first; try again");
}

void Editor::commit(EditTransaction transaction) {
  snapshot_ = std::move(transaction).commit();
  watch_.expect(snapshot_->history());
  spdlog::info("the scene is at revision {}", snapshot_->revision());
  if (publish_) publish_(snapshot_);
}

/// Walking goes on whatever happens here, so trouble is only noted.
void Editor::follow() {
  std::string trouble;
  try {
    require_sound_file();
    if (Clock::now() - restored_at_ > 5s || !trouble_.empty()) restore_log();
    catch_up();
    if (reported_ != snapshot_->revision()) report();
  } catch (const std::exception& error) {
    trouble = printable(error.what());
  }
  if (trouble.empty() && !trouble_.empty()) spdlog::info("in step with the shared log again");
  if (!trouble.empty() && trouble != trouble_)
    spdlog::warn("edits are refused for now: {}", trouble);
  trouble_ = trouble;
}

void Editor::catch_up() {
  for (auto entries = log_->after(snapshot_->revision()); !entries.empty();
       entries = log_->after(snapshot_->revision())) {
    if (entries.front().number != snapshot_->revision() + 1) trimmed(snapshot_->revision() + 1);
    EditTransaction transaction(file_, *snapshot_);
    for (const SharedLog::Entry& entry : entries) {
      if (entry.number != transaction.revision() + 1) break;  // The next round says so.
      if (entry.parent != transaction.digest()) diverged(entry.number);
      transaction.apply(entry.request);
    }
    commit(std::move(transaction));
  }
}

void Editor::report() {
  log_->report(name_, snapshot_->revision());
  reported_ = snapshot_->revision();
}

/// A Redis that has lost its data is filled again from the file, which has every edit or, if it has
/// been compacted, the latest.
void Editor::restore_log() {
  const std::vector<Digest>& history = snapshot_->history();
  const std::optional<SharedLog::Entry> last = log_->last();
  if (last && last->number < history.size() &&
      extended(last->parent, last->request) != history[last->number])
    diverged(last->number);
  report();
  std::uint64_t newest = log_->newest_number();
  if (newest > snapshot_->revision() && log_->after(snapshot_->revision()).empty())
    trimmed(snapshot_->revision() + 1);
  for (std::uint64_t number = newest + 1; number < history.size(); ++number) {
    const std::string request = file_.request(number);
    if (!request.empty())
      log_->append({number, history[number - 1], request}, std::exchange(newest, number));
  }
  restored_at_ = Clock::now();
}

}  // namespace sightline
