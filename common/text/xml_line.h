#pragma once

#include <expat.h>

namespace sightline {

/// The line that the parser has come to. Newer Expats would have us call a function that older
/// ones lack, and that gives the same wherever a long has 64 bits.
inline XML_Size line_of(XML_Parser parser) {
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  return XML_GetCurrentLineNumber(parser);
#pragma GCC diagnostic pop
}

}  // namespace sightline
