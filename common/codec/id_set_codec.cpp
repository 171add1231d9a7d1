#include "common/codec/id_set_codec.h"

#include <bit>

#include "common/error.h"

namespace sightline {

std::string encode_id_set(const IdSet& ids) {
  std::string bytes;
  std::uint64_t pending = 0;
  int pending_bits = 0;
  const auto put = [&](std::uint64_t bits, int count) {
    pending = pending << count | bits;
    for (pending_bits += count; pending_bits >= 8; pending_bits -= 8)
      bytes.push_back(static_cast<char>(pending >> (pending_bits - 8)));
  };

  std::uint64_t after_previous = 0;
  for (const ObjectId id : ids) {
    const std::uint64_t gap = std::uint64_t{index_of(id)} + 1 - after_previous;
    after_previous += gap;
    const auto width = static_cast<int>(std::bit_width(gap));
    put(0, width - 1);
    put(gap, width);
  }
  put(0, 7);
  return bytes;
}

IdSet decode_id_set(std::string_view bytes, std::uint32_t id_limit) {
  const std::size_t end = bytes.size() * 8;
  const auto bit_at = [&](std::size_t i) -> std::uint64_t {
    return (static_cast<unsigned char>(bytes[i / 8]) >> (7 - i % 8)) & 1U;
  };

  IdSet ids;
  std::uint64_t after_previous = 0;
  for (std::size_t at = 0; at < end;) {
    std::size_t zeros = 0;
    for (; at < end && bit_at(at) == 0; ++at) ++zeros;
    if (at == end && zeros < 8) break;  // The padding of the last byte.
    if (zeros > 32 || at + zeros >= end) throw Error("an id set is malformed");

    std::uint64_t gap = 0;
    for (std::size_t i = 0; i <= zeros; ++i) gap = gap << 1 | bit_at(at++);
    after_previous += gap;
    if (after_previous > id_limit) throw Error("an id set names an object that does not exist");
    ids.push_back(ObjectId{static_cast<std::uint32_t>(after_previous - 1)});
  }
  return ids;
}

}  // namespace sightline
