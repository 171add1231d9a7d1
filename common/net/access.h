// Who may connect, and who can listen in: TLS and tokens.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct ssl_ctx_st;

namespace sightline {

/// One side's settings for TLS 1.2 or later. Copies share them.
class TlsContext {
 public:
  /// Both are PEM files, and the key has no passphrase. Throws Error.
  static TlsContext for_server(const std::filesystem::path& certificates,
                               const std::filesystem::path& key);

  /// The server's certificate must name its host, and be signed by one in the PEM file
  /// `authorities` or, without that, by one that the system trusts. Throws Error.
  static TlsContext for_client(const std::filesystem::path& authorities = {});

  /// Whether the server's certificate is valid today.
  bool is_in_date() const;

  bool is_client() const { return is_client_; }
  ssl_ctx_st* native_handle() const { return handle_.get(); }

 private:
  explicit TlsContext(bool is_client);

  std::shared_ptr<ssl_ctx_st> handle_;
  bool is_client_;
};

struct Access {
  /// Nothing for plain TCP.
  std::optional<TlsContext> tls;
  /// Empty for none.
  std::string token;
};

constexpr std::size_t kMaxTokenBytes = 4096;

/// Both drop any byte-order mark and the white space round the token. No message ever quotes it.
/// The first throws Error if there is none; the second gives an empty one if the variable is not
/// set.
std::string token_from_file(const std::filesystem::path& path);
std::string token_from_environment(const char* variable);

/// It takes as long however much of the guess is right.
bool is_same_token(std::string_view guess, std::string_view token);

}  // namespace sightline
