// The flags of every program that connects to a server.
#pragma once

#include "common/cli/program.h"
#include "common/net/access.h"

namespace sightline {

/// There is no flag for the token itself, since other users can read a command line.
inline CLI::Option* add_token_flag(CLI::App& app, std::string& token, const std::string& help,
                                   const char* variable) {
  auto* flag = app.add_option_function<std::string>(
      "--token-file", [&token](const std::string& path) { token = token_from_file(path); },
      help + "; or set " + variable);
  app.parse_complete_callback([&token, variable] {
    if (token.empty()) token = token_from_environment(variable);
  });
  return flag->type_name("F");
}

inline void add_access_flags(CLI::App& app, Access& access,
                             const char* variable = "SIGHTLINE_TOKEN") {
  app.add_flag_callback(
      "--tls", [&access] { access.tls = TlsContext::for_client(); },
      "Encrypt, and check the server's certificate and name");
  app.add_option_function<std::string>(
         "--tls-ca",
         [&access](const std::string& path) { access.tls = TlsContext::for_client(path); },
         "The same, trusting these certificates and not the system's")
      ->type_name("F");
  add_token_flag(app, access.token, "Holds the token that the server asks for", variable);
}

}  // namespace sightline
