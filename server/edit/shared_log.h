#pragma once

#include <map>
#include <optional>

#include "common/digest.h"
#include "server/edit/redis.h"

namespace sightline {

/// The order of edits among replicas: a Redis stream in which edit n has the id "n-0". Of two
/// replicas that offer an edit n, one wins and the other must try again.
///
/// Every call throws Error if Redis is unavailable.
class SharedLog {
 public:
  struct Entry {
    std::uint64_t number = 0;
    /// Of the city that it is to be applied to.
    Digest parent{};
    std::string request;
  };

  /// Each city has its own stream, by its Pedigree::log_name().
  SharedLog(RedisUrl url, Digest city);

  const std::string& key() const { return key_; }

  /// False unless it is the next in the log.
  bool append(const Entry& entry) { return append(entry, entry.number - 1); }
  /// The same, unless `newest` is the last that was appended. Those between count as trimmed.
  bool append(const Entry& entry, std::uint64_t newest);

  /// The next few.
  std::vector<Entry> after(std::uint64_t number);
  /// The last that is still in the log.
  std::optional<Entry> last();
  /// Of the last that was appended, even if it has been trimmed away; 0 if there has been none.
  std::uint64_t newest_number();

  /// A replica has this many edits on its disk.
  void report(const std::string& replica, std::uint64_t revision);
  /// The last report of each.
  std::map<std::string, std::uint64_t> replicas();
  /// False if it is not one of them.
  bool forget(const std::string& replica);

  /// Drops the entries that every replica has, but for the last of them, against which each checks
  /// its own file. Returns how many.
  std::uint64_t trim();

 private:
  std::vector<Entry> entries_in(const Redis::Reply& reply);

  Redis redis_;
  std::string key_;
  std::string replicas_key_;
};

}  // namespace sightline
