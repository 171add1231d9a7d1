#include <algorithm>

#include "common/codec/id_set_codec.h"
#include "common/codec/instant_changes.h"
#include "tests/fuzz/fuzzer.h"

void sightline::fuzz(std::string_view input) {
  for (const std::uint32_t limit : {~0U, 1000U}) {
    const IdSet ids = decode_id_set(input, limit);
    require(std::ranges::adjacent_find(ids, std::greater_equal{}) == ids.end());
    require(ids.empty() || index_of(ids.back()) < limit);
    require(decode_id_set(encode_id_set(ids), limit) == ids);
  }
  const NodesAndWalls before{{ObjectId{3}, ObjectId{70}, group_id(1)}, {ObjectId{100}}};
  const NodesAndWalls after = InstantChanges::decode(input, {1000, 10}).applied_to(before);
  for (const IdSet* ids : {&after.nodes, &after.walls})
    require(std::ranges::adjacent_find(*ids, std::greater_equal{}) == ids->end());
  require(InstantChanges::between(before, after).applied_to(before).walls == after.walls);
}
