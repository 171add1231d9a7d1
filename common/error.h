#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace sightline {

/// A failure that a user can act on. The message is one line: subject, cause, remedy.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  explicit Error(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// An error in the command line itself.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// `text` with its length capped, and with control characters and bytes that are not UTF-8 escaped,
/// so that words from a file or a peer can neither forge a log line nor drive a terminal.
std::string printable(std::string_view text);

/// The same for one line of JSON, which stays whole and means the same.
std::string printable_json(std::string_view json);

/// The system's description of `errno`.
std::string last_system_error();

}  // namespace sightline
