#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

namespace sightline {

/// Undoes gzip or bzip2 as a stream, within the limit of expansion.h.
class Unpacker {
 public:
  /// Fills the buffer unless the input ends, and returns how many bytes that took.
  using Read = std::function<std::size_t(std::span<char>)>;

  /// Whether a file that begins so is packed. Ten bytes are enough.
  static bool is_for(std::string_view head);

  /// `read` goes on from the end of `head`.
  Unpacker(std::string head, Read read);
  ~Unpacker();

  /// As Read. Throws Error.
  std::size_t read(std::span<char> buffer);

 private:
  class Stream;

  /// Leaves at least `count` bytes waiting, if there are so many.
  void refill(std::size_t count);

  Read read_;
  std::string packed_;
  std::size_t used_ = 0;
  /// Null between two: files may be joined end to end.
  std::unique_ptr<Stream> stream_;
  /// Since the last time that it was within the limit by itself, so that no honest beginning pays
  /// for an endless tail.
  std::uintmax_t bytes_in_ = 0;
  std::uintmax_t bytes_out_ = 0;
};

}  // namespace sightline
