#include "server/edit/redis.h"

#include <hiredis/hiredis.h>

#include <charconv>

#include "common/error.h"
#include "common/net/access.h"
#include "common/parse_number.h"

namespace sightline {
namespace {

[[noreturn]] void refuse_url() {
  throw UsageError(
      "--redis: write redis://HOST:PORT, or in full redis://USER:PASSWORD@HOST:PORT/DATABASE");
}

std::string percent_decoded(std::string_view text) {
  std::string bytes;
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned char byte = text[i];
    if (byte == '%') {
      const std::string_view digits = text.substr(i + 1, 2);
      if (std::from_chars(digits.begin(), digits.end(), byte, 16).ptr - digits.begin() != 2)
        throw UsageError("--redis: write a % in the user or the password as %25");
      i += 2;
    }
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

Redis::Reply copy_of(const redisReply& reply) {
  Redis::Reply copy{reply.str != nullptr ? std::string(reply.str, reply.len) : ""};
  if (reply.type == REDIS_REPLY_INTEGER) copy.text = std::to_string(reply.integer);
  copy.is_error = reply.type == REDIS_REPLY_ERROR;
  for (std::size_t i = 0; i < reply.elements; ++i)
    copy.elements.push_back(copy_of(*reply.element[i]));
  return copy;
}

}  // namespace

RedisUrl RedisUrl::parse(std::string_view text) {
  constexpr std::string_view kScheme = "redis://";
  if (text.starts_with("rediss://")) {
    throw UsageError(
        "--redis: rediss:// asks for TLS, which Sightline does not speak to Redis; run a tunnel "
        "such "
        "as stunnel on this machine, and give its address as redis://");
  }
  if (!text.starts_with(kScheme)) refuse_url();
  text.remove_prefix(kScheme.size());
  RedisUrl url;
  bool is_one_word = false;
  if (const std::size_t at = text.rfind('@'); at != std::string_view::npos) {
    const std::size_t colon = std::min(text.find(':'), at);
    url.user = percent_decoded(text.substr(0, colon));
    is_one_word = colon == at;
    if (colon < at) url.password = percent_decoded(text.substr(colon + 1, at - colon - 1));
    text.remove_prefix(at + 1);
  }
  const std::size_t slash = std::min(text.find('/'), text.size());
  if (slash + 1 < text.size()) {
    const auto database = parse_number<unsigned>(text.substr(slash + 1));
    if (!database) refuse_url();
    url.database = *database;
  }
  const std::string host(text.substr(0, slash));
  try {
    url.address = Address::parse(
        host.ends_with(']') || host.find(':') == std::string::npos ? host + ":6379" : host);
  } catch (const UsageError&) {
    refuse_url();
  }
  if (url.password.empty()) url.password = token_from_environment("SIGHTLINE_REDIS_PASSWORD");
  // As redis-cli has it, one word before the @ is the password.
  if (url.password.empty() && is_one_word) url.password = std::exchange(url.user, {});
  return url;
}

Redis::Redis(RedisUrl url) : url_(std::move(url)), context_(nullptr, redisFree) {}

void Redis::fail(const std::string& cause) {
  context_.reset();
  throw Error("Redis at {} is unavailable ({})", std::exchange(node_, url_.address).to_string(),
              cause);
}

void Redis::connect() {
  context_.reset(redisConnectWithTimeout(node_.host.c_str(), node_.port, {1, 0}));
  if (!context_) throw std::bad_alloc();
  if (context_->err != 0) fail(context_->errstr);
  redisSetTimeout(context_.get(), {2, 0});
  if (!url_.password.empty()) {
    const Reply reply = url_.user.empty() ? exchange({"AUTH", url_.password})
                                          : exchange({"AUTH", url_.user, url_.password});
    // Its own words may quote the password. A Redis that asks for none lets anyone in.
    if (reply.is_error && (!url_.user.empty() || exchange({"PING"}).is_error))
      fail("it refuses the user or the password; check --redis and SIGHTLINE_REDIS_PASSWORD");
  }
  require_recent_version();
  if (url_.database != 0) {
    if (const Reply reply = exchange({"SELECT", std::to_string(url_.database)}); reply.is_error)
      fail(reply.text);
  }
}

/// A user who may not ask is let through.
void Redis::require_recent_version() {
  constexpr std::string_view kKey = "redis_version:";
  const std::string info = exchange({"INFO", "server"}).text;
  const std::size_t at = info.find(kKey);
  if (at == std::string::npos) return;
  const std::string version = info.substr(at + kKey.size(), info.find('\r', at) - at - kKey.size());
  std::vector<int> numbers;
  for (const std::string_view part : split(version, '.'))
    numbers.push_back(parse_number<int>(part).value_or(0));
  if (numbers < std::vector{6, 2})
    fail(fmt::format("it is version {}, and 6.2 or later is needed", version));
}

Redis::Reply Redis::call(std::initializer_list<std::string_view> words) {
  constexpr int kMaxHops = 5;
  bool is_asked_for = false;
  for (int hops = 0;; ++hops) {
    if (!context_) connect();
    if (is_asked_for) exchange({"ASKING"});
    Reply reply = exchange(words);
    if (!reply.is_error) return reply;
    // "MOVED SLOT HOST:PORT", or "ASK ..." while the slot is on its way there.
    const std::vector<std::string_view> parts = split(reply.text, ' ');
    is_asked_for = parts[0] == "ASK";
    const std::size_t colon = parts.back().rfind(':');
    const auto port = parse_number<std::uint16_t>(parts.back().substr(colon + 1));
    if ((parts[0] != "MOVED" && !is_asked_for) || !port || hops == kMaxHops) fail(reply.text);
    node_ = {colon > 0 ? std::string(parts.back().substr(0, colon)) : node_.host, *port};
    context_.reset();
  }
}

Redis::Reply Redis::exchange(std::initializer_list<std::string_view> words) {
  std::vector<const char*> starts;
  std::vector<std::size_t> sizes;
  for (const std::string_view word : words) {
    starts.push_back(word.data());
    sizes.push_back(word.size());
  }
  const std::unique_ptr<void, void (*)(void*)> reply(
      redisCommandArgv(context_.get(), static_cast<int>(words.size()), starts.data(), sizes.data()),
      freeReplyObject);
  if (!reply)
    fail(context_->err == REDIS_ERR_IO && errno == EAGAIN ? "it did not answer in time"
                                                          : context_->errstr);
  return copy_of(*static_cast<const redisReply*>(reply.get()));
}

}  // namespace sightline
