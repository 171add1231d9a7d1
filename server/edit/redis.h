// As much of a Redis client as the shared log needs, on hiredis.
#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <vector>

#include "common/net/address.h"

struct redisContext;

namespace sightline {

struct RedisUrl {
  Address address;
  std::string user;
  std::string password;
  unsigned database = 0;

  /// From redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], and $SIGHTLINE_REDIS_PASSWORD if it has
  /// no password. Throws a UsageError that does not quote it.
  static RedisUrl parse(std::string_view text);
};

/// Blocks, for a second or two at most. It connects when it is first used, and again after a
/// failure.
class Redis {
 public:
  struct Reply {
    std::string text;
    std::vector<Reply> elements;
  };

  explicit Redis(RedisUrl url);

  /// Throws Error if there is no reply, or it is an error.
  Reply call(std::initializer_list<std::string_view> words);

 private:
  [[noreturn]] void fail(const std::string& cause);
  void connect();

  RedisUrl url_;
  std::unique_ptr<redisContext, void (*)(redisContext*)> context_;
};

}  // namespace sightline
