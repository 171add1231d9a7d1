#pragma once

#include "common/place.h"
#include "server/search/address.h"

namespace sightline {

/// What people call an object, as far as its attributes tell, whichever format they came from.
struct Description {
  /// The one to show, and then any others. There may be none.
  std::vector<std::string> names;
  PostalAddress address;
  /// With a key such as "address.Country" for what is nested.
  Attributes attributes;
};

PostalAddress address_in(const Attributes& attributes);

/// `json` is as in ObjectRecord. What cannot be parsed says nothing.
Description describe(std::string_view json);

}  // namespace sightline
