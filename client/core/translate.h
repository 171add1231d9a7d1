// Between the client's messages and their bytes.
#pragma once

#include <optional>
#include <string_view>

#include "client/core/messages.h"

namespace sightline {

std::string encode_request(const Request& request);
std::string encode_ack(std::uint64_t bytes_received);

enum class Decoding { kEverything, kIdsOnly };

/// Reads the frames of one connection, in order, and trusts none of them.
class UpdateDecoder {
 public:
  explicit UpdateDecoder(Decoding decoding) : decoding_(decoding) {}

  bool is_welcomed() const { return object_count_.has_value(); }

  /// A message of a later protocol gives an update with no content. Throws Error if the frame is
  /// malformed or out of turn.
  Update decode(std::string_view payload, Time now);

 private:
  Decoding decoding_;
  std::optional<std::uint32_t> object_count_;
};

}  // namespace sightline
