#include "server/import/scans/orientation.h"

#include "tests/support/expect.h"

namespace sightline {
namespace {

TEST(Orientation, FindsThePartsThatFaceTheOtherWayEvenWhereTheyMeetOnlyEachOther) {
  const std::vector turned{false, true, true, false, false, false, true};
  Orientation orientation;
  for (std::int64_t x = 0; const bool is_turned : turned) {
    Mesh square{{{{x, 0, 0}}, {{x + 900, 0, 0}}, {{x + 900, 900, 0}}, {{x, 900, 0}}},
                {0, 1, 2, 0, 2, 3}};
    if (is_turned) std::ranges::reverse(square.indices);
    orientation.add(square);
    x += 900;
  }
  EXPECT_EQ(orientation.strays(), turned);
}

}  // namespace
}  // namespace sightline
