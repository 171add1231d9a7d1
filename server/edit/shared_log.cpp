#include "server/edit/shared_log.h"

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
      key_(fmt::format("sightline:edits:{:016x}", static_cast<std::uint64_t>(city))) {}

bool SharedLog::append(const Entry& entry) {
  // XADD alone would take any rising id, and so leave a gap in a log that had just been emptied.
  const std::string append_if_next = kFindNewest + R"(
    if newest ~= ARGV[1] then return '' end
    return redis.call('XADD', KEYS[1], ARGV[2], 'parent', ARGV[3], 'edit', ARGV[4]))";
  const Redis::Reply id =
      redis_.call({"EVAL", append_if_next, "1", key_, fmt::format("{}-0", entry.number - 1),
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
