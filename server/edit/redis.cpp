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
        refuse_url();
      i += 2;
    }
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

Redis::Reply copy_of(const redisReply& reply) {
  Redis::Reply copy{reply.str != nullptr ? std::string(reply.str, reply.len) : ""};
  for (std::size_t i = 0; i < reply.elements; ++i)
    copy.elements.push_back(copy_of(*reply.element[i]));
  return copy;
}

}  // namespace

RedisUrl RedisUrl::parse(std::string_view text) {
  constexpr std::string_view kScheme = "redis://";
  if (!text.starts_with(kScheme)) refuse_url();
  text.remove_prefix(kScheme.size());
  RedisUrl url;
  if (const std::size_t at = text.rfind('@'); at != std::string_view::npos) {
    const std::size_t colon = std::min(text.find(':'), at);
    url.user = percent_decoded(text.substr(0, colon));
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
  return url;
}

Redis::Redis(RedisUrl url) : url_(std::move(url)), context_(nullptr, redisFree) {}

void Redis::fail(const std::string& cause) {
  context_.reset();
  throw Error("Redis at {} is unavailable ({})", url_.address.to_string(), cause);
}

void Redis::connect() {
  context_.reset(redisConnectWithTimeout(url_.address.host.c_str(), url_.address.port, {1, 0}));
  if (!context_) throw std::bad_alloc();
  if (context_->err != 0) fail(context_->errstr);
  redisSetTimeout(context_.get(), {2, 0});
  if (!url_.password.empty())
    call({"AUTH", url_.user.empty() ? "default" : url_.user, url_.password});
  if (url_.database != 0) call({"SELECT", std::to_string(url_.database)});
}

Redis::Reply Redis::call(std::initializer_list<std::string_view> words) {
  if (!context_) connect();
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
  const auto& answer = *static_cast<const redisReply*>(reply.get());
  if (answer.type == REDIS_REPLY_ERROR) fail(answer.str);
  return copy_of(answer);
}

}  // namespace sightline
