// Id sets as Elias gamma codes of their gaps (Elias 1975). Consecutive ids cost one bit each, and
// there is no header to outweigh a small set. proto/sightline.proto specifies the bits.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "common/id_set.h"

namespace sightline {

std::string encode_id_set(const IdSet& ids);

/// Safe on any input: throws Error if `bytes` is malformed or names an id of `id_limit` or more.
IdSet decode_id_set(std::string_view bytes, std::uint32_t id_limit);

/// For a few ids that lie far apart: in Exp-Golomb codes of the order that suits each set, which
/// take about half the bits. Decoding fills in as many sets as it is given, or throws Error.
std::string encode_sparse_sets(std::span<const IdSet> sets);
void decode_sparse_sets(std::string_view bytes, std::span<IdSet> sets);

}  // namespace sightline
