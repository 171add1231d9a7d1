#pragma once

#include "common/net/access.h"

namespace sightline {

/// A server's certificate, and the tokens that it asks for.
struct Credentials {
  Access walkers;
  /// Empty to refuse edits.
  std::string admin_token;
};

/// Where they were read from. A path is empty if there is none.
struct CredentialFiles {
  std::string certificates;
  std::string key;
  std::string token;
  std::string admin_token;

  /// Reads each anew. One that cannot be used is logged, and the old one stays.
  Credentials renew(Credentials old) const;
};

}  // namespace sightline
