// GoogleTest, and the few checks that many tests share.
#pragma once

#include <gmock/gmock.h>

#include "common/error.h"
#include "tests/support/files.h"

/// Expects `statement` to throw an Error whose message contains `words`.
#define EXPECT_ERROR(statement, words) \
  EXPECT_THAT(::sightline::error_of([&] { statement; }), ::testing::HasSubstr(words))

#define SKIP_WITHOUT_DATA(name)                  \
  if (!std::filesystem::exists(data_path(name))) \
  GTEST_SKIP() << data_path(name) << " is absent; set SIGHTLINE_DATA to a folder that has it"

namespace sightline {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

template <typename Action>
std::string error_of(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

}  // namespace sightline
