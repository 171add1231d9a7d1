#include "common/codec/id_set_codec.h"

#include <algorithm>
#include <array>
#include <bit>

#include "common/error.h"

namespace sightline {
namespace {

constexpr int kOrderBits = 4;

int width_of(std::uint64_t number) {
  return static_cast<int>(std::bit_width(number));
}

/// Calls `take` with how many ids are left out before each.
template <typename Take>
void for_each_gap(const IdSet& ids, const Take& take) {
  std::uint64_t next = 0;
  for (const ObjectId id : ids) {
    take(index_of(id) - next);
    next = std::uint64_t{index_of(id)} + 1;
  }
}

class BitWriter {
 public:
  void put(std::uint64_t bits, int count) {
    pending_ = pending_ << count | bits;
    for (pending_bits_ += count; pending_bits_ >= 8; pending_bits_ -= 8)
      bytes_.push_back(static_cast<char>(pending_ >> (pending_bits_ - 8)));
  }

  void put_golomb(std::uint64_t number, int order) {
    number += std::uint64_t{1} << order;
    put(0, width_of(number) - 1 - order);
    put(number, width_of(number));
  }

  void put_gaps(const IdSet& ids, int order) {
    for_each_gap(ids, [&](std::uint64_t gap) { put_golomb(gap, order); });
  }

  std::string finish() && {
    put(0, 7);
    return std::move(bytes_);
  }

 private:
  std::string bytes_;
  std::uint64_t pending_ = 0;
  int pending_bits_ = 0;
};

class BitReader {
 public:
  explicit BitReader(std::string_view bytes) : bytes_(bytes) {}

  /// Only the padding of the last byte is left.
  bool is_at_end() const {
    const std::size_t left = 8 * bytes_.size() - at_;
    return left == 0 || (left < 8 && (bytes_.back() & ((1 << left) - 1)) == 0);
  }

  std::uint64_t take(int count) {
    if (at_ + count > 8 * bytes_.size()) throw Error("an id set is malformed");
    std::uint64_t bits = 0;
    for (; count > 0; --count, ++at_)
      bits = bits << 1 | ((static_cast<unsigned char>(bytes_[at_ / 8]) >> (7 - at_ % 8)) & 1U);
    return bits;
  }

  std::uint64_t take_golomb(int order) {
    int width = order;
    while (take(1) == 0) {
      if (++width > 32) throw Error("an id set is malformed");
    }
    return (std::uint64_t{1} << width | take(width)) - (std::uint64_t{1} << order);
  }

  void take_id(IdSet& ids, int order, std::uint32_t id_limit) {
    const std::uint64_t id = (ids.empty() ? 0 : index_of(ids.back()) + 1) + take_golomb(order);
    if (id >= id_limit) throw Error("an id set names an object that does not exist");
    ids.push_back(static_cast<ObjectId>(id));
  }

 private:
  std::string_view bytes_;
  std::size_t at_ = 0;
};

int best_order(const IdSet& ids) {
  std::array<std::int64_t, 1 << kOrderBits> bits{};
  for_each_gap(ids, [&](std::uint64_t gap) {
    for (int order = 0; order < std::ssize(bits); ++order)
      bits[order] += 2 * width_of(gap + (std::uint64_t{1} << order)) - order;
  });
  return static_cast<int>(std::ranges::min_element(bits) - bits.begin());
}

}  // namespace

std::string encode_id_set(const IdSet& ids) {
  BitWriter writer;
  writer.put_gaps(ids, 0);
  return std::move(writer).finish();
}

IdSet decode_id_set(std::string_view bytes, std::uint32_t id_limit) {
  IdSet ids;
  for (BitReader reader(bytes); !reader.is_at_end();) reader.take_id(ids, 0, id_limit);
  return ids;
}

std::string encode_sparse_sets(std::span<const IdSet> sets) {
  while (!sets.empty() && sets.back().empty()) sets = sets.first(sets.size() - 1);
  BitWriter writer;
  for (const IdSet& ids : sets) {
    writer.put_golomb(ids.size(), 0);
    if (ids.empty()) continue;
    const int order = best_order(ids);
    writer.put(order, kOrderBits);
    writer.put_gaps(ids, order);
  }
  return std::move(writer).finish();
}

void decode_sparse_sets(std::string_view bytes, std::span<IdSet> sets) {
  BitReader reader(bytes);
  for (IdSet& ids : sets) {
    const std::uint64_t count = reader.is_at_end() ? 0 : reader.take_golomb(0);
    const int order = count == 0 ? 0 : static_cast<int>(reader.take(kOrderBits));
    for (ids.clear(); ids.size() < count;) reader.take_id(ids, order, ~0U);
  }
  if (!reader.is_at_end()) throw Error("an id set is malformed");
}

}  // namespace sightline
