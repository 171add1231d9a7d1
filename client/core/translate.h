// Between the client's messages and their bytes.
#pragma once

#include <optional>
#include <string_view>

#include "client/core/piece_reader.h"

namespace sightline {

namespace wire {
class Answer;
class InstantSet;
class Textures;
class Welcome;
}  // namespace wire

/// The token goes in a Hello.
std::string encode_request(const Request& request, const std::string& token = {});
std::string encode_ack(std::uint64_t bytes_received);

enum class Decoding { kEverything, kIdsOnly };

/// Reads the frames of one connection, in order, and trusts none of them.
class UpdateDecoder {
 public:
  explicit UpdateDecoder(Decoding decoding) : decoding_(decoding) {}

  /// It must be shown each request that is sent, as the server does not repeat them.
  void note(const Request& request);

  bool is_welcomed() const { return object_count_.has_value(); }

  /// A heartbeat, or a message of a later protocol, gives an update with no content. Throws Error
  /// if the frame is malformed or out of turn.
  Update decode(std::string_view payload, Time now);

 private:
  /// Nothing while a map is arriving in parts.
  std::optional<Answer> take_up(const wire::Answer& answer);
  Welcome take_up(const wire::Welcome& welcome);
  InstantSet take_up(const wire::InstantSet& set, const NodeCounts& counts, Time now);
  TextureLevels take_up(const wire::Textures& textures, const NodeCounts& counts);

  Decoding decoding_;
  std::optional<std::uint32_t> object_count_;
  std::uint32_t group_count_ = 0;
  KeptDictionary dictionary_;
  std::optional<Box> last_cell_;
  /// The requests for instant sets that are still open, and the last `within`.
  std::vector<Neighbourhood> asked_;
  std::optional<Box> within_;
  bool takes_textures_ = false;
  LevelReader levels_;
  std::string unfinished_map_;
};

}  // namespace sightline
