#include "common/codec/compression.h"

#include <zstd.h>

#include <memory>

#include "common/error.h"

namespace sightline {

std::string compress(std::string_view plain, int level) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                                  ZSTD_freeCCtx);
  std::string packed(ZSTD_compressBound(plain.size()), '\0');
  const std::size_t size = ZSTD_compressCCtx(context.get(), packed.data(), packed.size(),
                                             plain.data(), plain.size(), level);
  if (ZSTD_isError(size) != 0) throw Error("cannot compress: {}", ZSTD_getErrorName(size));
  return packed.substr(0, size);
}

std::string decompress(std::string_view packed, const char* subject) {
  constexpr std::size_t kMaxBytes = 32 << 20;
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                                  ZSTD_freeDCtx);
  // The values for "unknown" and "error" are larger than any limit.
  const auto size = ZSTD_getFrameContentSize(packed.data(), packed.size());
  if (size > kMaxBytes) throw Error("{} is malformed", subject);
  std::string plain(size, '\0');
  if (ZSTD_decompressDCtx(context.get(), plain.data(), size, packed.data(), packed.size()) != size)
    throw Error("{} is malformed", subject);
  return plain;
}

}  // namespace sightline
