#include "server/import/read/unpacker.h"

#include <bzlib.h>
#include <zlib.h>

#include "server/import/read/expansion.h"

namespace sightline {
namespace {

constexpr std::size_t kHeadBytes = 10;
constexpr std::size_t kStepBytes = 1 << 20;

[[noreturn]] void fail_as_damaged() {
  throw Error("is compressed, and damaged or cut short; download it again");
}

}  // namespace

class Unpacker::Stream {
 public:
  explicit Stream(bool is_gzip) : is_gzip_(is_gzip) {
    constexpr int kGzipHeader = 16;
    if ((is_gzip ? inflateInit2(&gzip_, MAX_WBITS + kGzipHeader)
                 : BZ2_bzDecompressInit(&bzip2_, 0, 0)) != 0)
      throw std::bad_alloc();
  }
  ~Stream() { is_gzip_ ? inflateEnd(&gzip_) : BZ2_bzDecompressEnd(&bzip2_); }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  /// Leaves what it has not used of each. True at the end of the stream.
  bool step(std::span<char>& in, std::span<char>& out) {
    const auto run = [&](auto& stream, const auto& decode, int at_end) {
      stream.next_in = reinterpret_cast<decltype(stream.next_in)>(in.data());
      stream.avail_in = static_cast<unsigned>(in.size());
      stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
      stream.avail_out = static_cast<unsigned>(out.size());
      const int status = decode();
      const bool is_stuck = stream.avail_in == in.size() && stream.avail_out == out.size();
      if (status != at_end && (status != 0 || is_stuck)) fail_as_damaged();
      in = in.last(stream.avail_in);
      out = out.last(stream.avail_out);
      return status == at_end;
    };
    return is_gzip_ ? run(
                          gzip_, [&] { return inflate(&gzip_, Z_NO_FLUSH); }, Z_STREAM_END)
                    : run(
                          bzip2_, [&] { return BZ2_bzDecompress(&bzip2_); }, BZ_STREAM_END);
  }

 private:
  bool is_gzip_;
  z_stream gzip_{};
  bz_stream bzip2_{};
};

bool Unpacker::is_for(std::string_view head) {
  return head.starts_with("\x1f\x8b") ||
         (head.starts_with("BZh") && head.size() >= kHeadBytes && head.substr(4, 6) == "1AY&SY");
}

Unpacker::Unpacker(std::string head, Read read)
    : read_(std::move(read)), packed_(std::move(head)) {}

Unpacker::~Unpacker() = default;

void Unpacker::refill(std::size_t count) {
  if (packed_.size() - used_ >= count) return;
  const std::size_t kept = packed_.erase(0, std::exchange(used_, 0)).size();
  packed_.resize(kept + (1 << 16));
  packed_.resize(kept + read_(std::span(packed_).subspan(kept)));
}

std::size_t Unpacker::read(std::span<char> buffer) {
  std::size_t filled = 0;
  while (filled < buffer.size()) {
    refill(kHeadBytes);
    std::span<char> in = std::span(packed_).subspan(used_);
    if (!stream_) {
      if (!is_for({in.data(), in.size()})) break;  // What follows the last may be padding.
      stream_ = std::make_unique<Stream>(in.front() != 'B');
    }
    std::span<char> out = buffer.subspan(filled, std::min(buffer.size() - filled, kStepBytes));
    const std::size_t room = out.size();
    if (stream_->step(in, out)) stream_.reset();
    filled += room - out.size();
    bytes_out_ += room - out.size();
    bytes_in_ += packed_.size() - in.size() - used_;
    used_ = packed_.size() - in.size();
    require_sane_expansion(bytes_in_, bytes_out_);
    if (bytes_out_ <= kMaxExpansion * bytes_in_) bytes_in_ = bytes_out_ = 0;
  }
  return filled;
}

}  // namespace sightline
