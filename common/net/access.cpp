#include "common/net/access.h"

#include <openssl/err.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>

#include <array>
#include <fstream>

#include "common/error.h"

namespace sightline {
namespace {

void require(int status, const std::filesystem::path& path, const char* wanted) {
  if (status == 1) return;
  const char* cause = ERR_reason_error_string(ERR_peek_error());
  ERR_clear_error();
  std::error_code ignored;
  if (!exists(path, ignored)) cause = "there is no such file";
  throw Error("{}: {}; name {}", path.string(), cause != nullptr ? cause : "cannot be read",
              wanted);
}

std::string trimmed_token(std::string_view text, const std::string& source) {
  if (text.size() > kMaxTokenBytes)
    throw Error("{}: is over {} bytes long; it should hold only the token", source, kMaxTokenBytes);
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  constexpr std::string_view kSpace = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos)
    throw Error("{}: is empty; make a token with `openssl rand -hex 32`", source);
  return std::string(text.substr(first, text.find_last_not_of(kSpace) + 1 - first));
}

}  // namespace

TlsContext::TlsContext(bool is_client)
    : handle_(SSL_CTX_new(is_client ? TLS_client_method() : TLS_server_method()), SSL_CTX_free),
      is_client_(is_client) {
  if (!handle_) throw Error("OpenSSL cannot start");
  SSL_CTX_set_min_proto_version(handle_.get(), TLS1_2_VERSION);
  SSL_CTX_set_options(handle_.get(), SSL_OP_NO_RENEGOTIATION);
}

TlsContext TlsContext::for_server(const std::filesystem::path& certificates,
                                  const std::filesystem::path& key) {
  TlsContext tls(false);
  SSL_CTX* handle = tls.native_handle();
  SSL_CTX_set_default_passwd_cb(handle, [](char*, int, int, void*) { return 0; });  // Never prompt.
  require(SSL_CTX_use_certificate_chain_file(handle, certificates.c_str()), certificates,
          "a certificate in PEM");
  constexpr const char* kWantedKey = "that certificate's key, in PEM and with no passphrase";
  require(SSL_CTX_use_PrivateKey_file(handle, key.c_str(), SSL_FILETYPE_PEM), key, kWantedKey);
  require(SSL_CTX_check_private_key(handle), key, kWantedKey);
  return tls;
}

bool TlsContext::is_in_date() const {
  const X509* certificate = SSL_CTX_get0_certificate(handle_.get());
  return X509_cmp_timeframe(nullptr, X509_get0_notBefore(certificate),
                            X509_get0_notAfter(certificate)) == 0;
}

TlsContext TlsContext::for_client(const std::filesystem::path& authorities) {
  TlsContext tls(true);
  SSL_CTX_set_verify(tls.native_handle(), SSL_VERIFY_PEER, nullptr);
  if (authorities.empty()) {
    SSL_CTX_set_default_verify_paths(tls.native_handle());
  } else {
    require(SSL_CTX_load_verify_file(tls.native_handle(), authorities.c_str()), authorities,
            "certificates in PEM");
  }
  return tls;
}

std::string token_from_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string text(kMaxTokenBytes + 1, '\0');
  file.read(text.data(), std::ssize(text));
  if (!file.is_open() || file.bad())
    throw Error("{}: cannot read: {}; name a file that holds the token", path.string(),
                last_system_error());
  text.resize(file.gcount());
  return trimmed_token(text, path.string());
}

std::string token_from_environment(const char* variable) {
  const char* text = std::getenv(variable);
  return text != nullptr ? trimmed_token(text, variable) : "";
}

bool is_same_token(std::string_view guess, std::string_view token) {
  // Their hashes have one length, so the token's own does not show either.
  const auto hash = [](std::string_view text) {
    std::array<unsigned char, SHA256_DIGEST_LENGTH> bytes{};
    SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), bytes.data());
    return bytes;
  };
  return CRYPTO_memcmp(hash(guess).data(), hash(token).data(), SHA256_DIGEST_LENGTH) == 0;
}

}  // namespace sightline
