#pragma once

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

  /// Each city has its own stream, named by its digest before any edit.
  SharedLog(RedisUrl url, Digest city);

  /// False unless it is the next in the log.
  bool append(const Entry& entry);

  /// The next few.
  std::vector<Entry> after(std::uint64_t number);
  /// The last that is still in the log.
  std::optional<Entry> last();
  /// Of the last that was appended, even if it has been trimmed away; 0 if there has been none.
  std::uint64_t newest_number();

 private:
  std::vector<Entry> entries_in(const Redis::Reply& reply);

  Redis redis_;
  std::string key_;
};

}  // namespace sightline
