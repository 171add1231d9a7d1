#include "server/net/credentials.h"

#include <spdlog/spdlog.h>

#include "common/error.h"

namespace sightline {

Credentials CredentialFiles::renew(Credentials old) const {
  // A pipe has been read already, and to open it again might wait for ever.
  const auto can_be_read_again = [](const std::string& path) {
    std::error_code ignored;
    return !path.empty() && !is_other(std::filesystem::status(path, ignored));
  };
  const auto renew_one = [](const char* what, const auto& read) {
    try {
      read();
    } catch (const Error& error) {
      spdlog::error("{}; the old {} stays", printable(error.what()), what);
    }
  };
  if (can_be_read_again(certificates) && can_be_read_again(key)) {
    renew_one("certificate", [&] {
      TlsContext tls = TlsContext::for_server(certificates, key);
      if (!tls.is_in_date())
        throw Error("{}: has expired, or is not yet valid; renew it", certificates);
      old.walkers.tls = std::move(tls);
    });
  }
  if (can_be_read_again(token))
    renew_one("token", [&] { old.walkers.token = token_from_file(token); });
  if (can_be_read_again(admin_token))
    renew_one("admin token", [&] { old.admin_token = token_from_file(admin_token); });
  return old;
}

}  // namespace sightline
