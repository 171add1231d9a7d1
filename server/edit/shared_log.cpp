#include "server/edit/shared_log.h"

#include <algorithm>

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {
namespace {

/// Begins a script. A stream remembers its newest id when the entry itself has gone.
const std::string kFindNewest = R"(
  local newest = '0-0'
  if redis.call('EXISTS', KEYS[1]) == 1 then
    local info = redis.call('XINFO', 'STREAM', KEYS[1])
    for i = 1, #info, 2 do
      if info[i] == 'last-generated-id' then newest = info[i + 1] end
    end
  end
)";

}  // namespace

SharedLog::SharedLog(RedisUrl url, Digest city)
    : redis_(std::move(url)),
      key_(fmt::format("sightline:edits:{:016x}", static_cast<std::uint64_t>(city))),
      replicas_key_(fmt::format("sightline:replicas:{:016x}", static_cast<std::uint64_t>(city))) {}

bool SharedLog::append(const Entry& entry, std::uint64_t newest) {
  // XADD alone would take any rising id, and so leave a gap in a log that had just been emptied.
  const std::string append_if_next = kFindNewest + R"(
    if newest ~= ARGV[1] then return '' end
    return redis.call('XADD', KEYS[1], ARGV[2], 'parent', ARGV[3], 'edit', ARGV[4]))";
  const Redis::Reply id =
      redis_.call({"EVAL", append_if_next, "1", key_, fmt::format("{}-0", newest),
                   fmt::format("{}-0", entry.number),
                   std::to_string(static_cast<std::uint64_t>(entry.parent)), entry.request});
  return !id.text.empty();
}

std::vector<SharedLog::Entry> SharedLog::after(std::uint64_t number) {
  return entries_in(
      redis_.call({"XRANGE", key_, fmt::format("{}-0", number + 1), "+", "COUNT", "64"}));
}

std::optional<SharedLog::Entry> SharedLog::last() {
  std::vector<Entry> entries = entries_in(redis_.call({"XREVRANGE", key_, "+", "-", "COUNT", "1"}));
  return entries.empty() ? std::nullopt : std::optional(std::move(entries.front()));
}

std::uint64_t SharedLog::newest_number() {
  const Redis::Reply id = redis_.call({"EVAL", kFindNewest + "return newest", "1", key_});
  return parse_number<std::uint64_t>(split(id.text, '-').front()).value_or(0);
}

void SharedLog::report(const std::string& replica, std::uint64_t revision) {
  redis_.call({"HSET", replicas_key_, replica, std::to_string(revision)});
}

std::map<std::string, std::uint64_t> SharedLog::replicas() {
  const std::vector<Redis::Reply> words = redis_.call({"HGETALL", replicas_key_}).elements;
  std::map<std::string, std::uint64_t> revisions;
  for (std::size_t i = 0; i + 1 < words.size(); i += 2)
    revisions[words[i].text] = parse_number<std::uint64_t>(words[i + 1].text).value_or(0);
  return revisions;
}

bool SharedLog::forget(const std::string& replica) {
  return redis_.call({"HDEL", replicas_key_, replica}).text == "1";
}

std::uint64_t SharedLog::trim() {
  // In two steps, as a cluster may keep the keys apart. A replica that reports between them has
  // only come further.
  const std::map<std::string, std::uint64_t> all = replicas();
  if (all.empty()) return 0;
  const std::uint64_t least =
      std::ranges::min_element(all, {}, [](const auto& entry) { return entry.second; })->second;
  const Redis::Reply count = redis_.call({"XTRIM", key_, "MINID", fmt::format("{}-0", least)});
  return parse_number<std::uint64_t>(count.text).value_or(0);
}

std::vector<SharedLog::Entry> SharedLog::entries_in(const Redis::Reply& reply) {
  std::vector<Entry> entries;
  for (const Redis::Reply& item : reply.elements) {
    // [id, ["parent", digest, "edit", request]]
    const bool is_shaped = item.elements.size() == 2 && item.elements[1].elements.size() >= 4;
    const auto number = is_shaped
                            ? parse_number<std::uint64_t>(split(item.elements[0].text, '-').front())
                            : std::nullopt;
    const auto parent =
        is_shaped ? parse_number<std::uint64_t>(item.elements[1].elements[1].text) : std::nullopt;
    if (!number || !parent)
      throw Error("something other than a replica has written to the Redis stream {}", key_);
    entries.push_back({*number, Digest{*parent}, item.elements[1].elements[3].text});
  }
  return entries;
}

}  // namespace sightline
