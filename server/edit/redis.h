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

  /// From redis://[[[USER]:]PASSWORD@]HOST[:PORT][/DATABASE], and $SIGHTLINE_REDIS_PASSWORD if it
  /// has no password. Throws a UsageError that does not quote it.
  static RedisUrl parse(std::string_view text);
};

/// Blocks, for a second or two at most. It connects when it is first used, and again after a
/// failure. In a cluster it goes to whichever node has the key.
class Redis {
 public:
  struct Reply {
    std::string text;
    std::vector<Reply> elements;
    bool is_error = false;
  };

  explicit Redis(RedisUrl url);

  /// Throws Error if there is no reply, or it is an error.
  Reply call(std::initializer_list<std::string_view> words);

 private:
  [[noreturn]] void fail(const std::string& cause);
  void connect();
  void require_recent_version();
  /// An error is returned, with `is_error`.
  Reply exchange(std::initializer_list<std::string_view> words);

  RedisUrl url_;
  /// That of the URL, until a cluster names another.
  Address node_ = url_.address;
  std::unique_ptr<redisContext, void (*)(redisContext*)> context_;
};

}  // namespace sightline
