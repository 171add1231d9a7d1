#pragma once

#include "server/verify/sightings.h"
#include "tests/support/expect.h"

namespace sightline {

/// For a test of the guarantee from many regions. A region that is all indoors sees nothing, and so
/// proves nothing: the test fails unless most of them saw something.
class Witnesses {
 public:
  ~Witnesses() { EXPECT_GT(sighted_, blind_) << "too few regions saw anything"; }

  IdSet missed(const Sightings& seen, const IdSet& pvs) {
    ++(seen.empty() ? blind_ : sighted_);
    return sightline::missed(seen, pvs);
  }

 private:
  std::size_t sighted_ = 0;
  std::size_t blind_ = 0;
};

}  // namespace sightline
