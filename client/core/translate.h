// Between the client's messages and their bytes.
#pragma once

#include <optional>
#include <string_view>

#include "client/core/messages.h"

namespace sightline {

struct NodeCounts;

namespace wire {
class Answer;
class Textures;
class Welcome;
}  // namespace wire

/// The token goes in a Hello. So does its Resume, unless that would make the frame too large.
std::string encode_request(const Request& request, const std::string& token = {});
std::string encode_ack(std::uint64_t bytes_received);

/// A hostile server must not be able to ask for any amount of memory in a few bytes.
constexpr std::uint64_t kMaxDecodedBytesEachFrame = 128'000'000;

enum class Decoding { kEverything, kIdsOnly };

/// Reads the frames of one connection, in order, and trusts none of them.
class UpdateDecoder {
 public:
  explicit UpdateDecoder(Decoding decoding) : decoding_(decoding) {}

  /// A client that takes pieces must show it each request that it sends.
  void note(const Request& request);

  bool is_welcomed() const { return object_count_.has_value(); }

  /// A heartbeat, or a message of a later protocol, gives an update with no content. Throws Error
  /// if the frame is malformed or out of turn.
  Update decode(std::string_view payload, Time now);

 private:
  /// Nothing while a map is arriving in parts.
  std::optional<Answer> take_up(const wire::Answer& answer);
  Welcome take_up(const wire::Welcome& welcome);
  TextureLevels take_up(const wire::Textures& textures, const NodeCounts& counts);

  Decoding decoding_;
  std::optional<std::uint32_t> object_count_;
  std::uint32_t group_count_ = 0;
  KeptDictionary dictionary_;
  std::optional<Box> last_cell_;
  bool takes_textures_ = false;
  /// Of a level that is arriving in parts.
  std::string unfinished_;
  std::string unfinished_map_;
};

}  // namespace sightline
