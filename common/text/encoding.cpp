#include "common/text/encoding.h"

#include <unicode/ucnv.h>
#include <unicode/ucnv_cb.h>
#include <unicode/ucsdet.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <set>

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {
namespace {

constexpr std::string_view kMarkInUtf8 = "\xef\xbb\xbf";

bool is_beyond_ascii(char byte) {
  return static_cast<unsigned char>(byte) >= 0x80;
}

/// Empty if there is none that can be believed. One that could be read byte by byte is not in
/// UTF-16, and of ASCII there is nothing to know.
std::string declared_encoding(std::string_view head) {
  head.remove_prefix(std::min(head.find_first_not_of(" \t\r\n"), head.size()));
  if (!head.starts_with("<?xml")) return {};
  head = head.substr(0, std::min<std::size_t>(head.find('>'), 200));
  const std::size_t quote = head.find_first_of("\"'", head.find("encoding"));
  if (quote == std::string_view::npos) return {};
  const std::string name(head.substr(quote + 1, head.find(head[quote], quote + 1) - quote - 1));
  UErrorCode status = U_ZERO_ERROR;
  // ICU would take a name that it does not know for that of a file with a table in it.
  const char* const known = ucnv_getAlias(name.c_str(), 0, &status);
  if (known == nullptr) return {};
  const std::string_view kind = known;
  if (kind.starts_with("UTF-16") || kind.starts_with("UTF-32") || kind == "US-ASCII") return {};
  // As in browsers: what is called Latin-1 often has the quotes and dashes of Windows.
  return kind == "ISO-8859-1" ? kWesternEncoding : name;
}

/// The different words of a text that are not ASCII. A city's files are nearly all numbers and
/// markup, which would drown the few names that can tell one encoding from another.
class TellingWords {
 public:
  void add(std::string_view part) {
    for (const char byte : part) {
      // The second byte of a character may be anything from '@' on.
      if (static_cast<unsigned char>(byte) >= '@' && word_.size() < kEnoughBytes) {
        word_ += byte;
      } else if (!word_.empty()) {
        end_word();
        if (has_enough()) return;
      }
    }
  }

  bool has_enough() const { return text_.size() >= kEnoughBytes; }

  std::string finish() && {
    end_word();
    return std::move(text_);
  }

 private:
  static constexpr std::size_t kEnoughBytes = 1 << 14;

  void end_word() {
    if (std::ranges::any_of(word_, is_beyond_ascii) && seen_.insert(word_).second)
      text_ += word_ + ' ';
    word_.clear();
  }

  std::string word_;
  std::set<std::string> seen_;
  std::string text_;
};

/// ICU's best guess, and its confidence out of 100.
std::pair<std::string, int> detected_in(std::string_view bytes) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int>(bytes.size()), &status);
  const UCharsetMatch* match = ucsdet_detect(detector.getAlias(), &status);
  if (match == nullptr) return {kWesternEncoding, 0};
  return {ucsdet_getName(match, &status), ucsdet_getConfidence(match, &status)};
}

/// Other encodings seldom make a sound word of it by chance, so stray bytes are outvoted. Where
/// they do, as with the "É’" of a capital and a quote, it has a foreign letter next to a Latin one.
bool is_mostly_utf8(std::string_view words) {
  int lead = 0;
  for (const std::string_view word : split(words, ' ')) {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(word.data());
    int sound = 0;
    for (int at = 0, size = static_cast<int>(word.size()); at < size;) {
      const bool follows_ascii = at > 0 && bytes[at - 1] < 0x80;
      UChar32 c = 0;
      U8_NEXT(bytes, at, size, c);
      const bool is_foreign = (c >= 0x250 && c < 0x300) || (c >= 0x370 && c < 0x800);
      sound +=
          static_cast<int>(c >= 0x80 && !(is_foreign && follows_ascii)) - static_cast<int>(c < 0);
    }
    lead += std::clamp(sound, -1, 1);
  }
  return lead >= 0;
}

/// The detector knows Japanese by its particles, which names lack. Kana and the common kanji come
/// in runs, and begin with bytes that Western text has only here and there, as quotes and dashes.
bool is_shift_jis_names(std::string_view words) {
  std::size_t characters = 0;
  std::size_t in_runs = 0;
  std::size_t low = 0;
  for (std::size_t i = 0, last_end = std::string_view::npos; i + 1 < words.size(); ++i) {
    const unsigned char lead = words[i];
    if (lead < 0x80 || (lead > 0xa0 && lead < 0xe0)) continue;  // Half-width kana take one byte.
    ++characters;
    if (words[i + 1] == ' ') continue;
    in_runs += i == last_end ? 1 : 0;
    low += lead < 0xa0 ? 1 : 0;
    last_end = ++i + 1;
  }
  return 3 * in_runs > characters && 3 * low > 2 * characters;
}

std::string encoding_of_words(const std::string& words) {
  constexpr std::size_t kLeastBytesToJudge = 60;
  if (is_mostly_utf8(words)) return "UTF-8";
  if (is_shift_jis_names(words)) return "Shift_JIS";
  // It cannot tell one Latin code page from another by names, so it is asked only of other scripts.
  static const std::set<std::string> other_scripts{
      "Shift_JIS",  "EUC-JP",     "EUC-KR",       "GB18030",      "Big5",         "KOI8-R",
      "ISO-8859-5", "ISO-8859-7", "windows-1251", "windows-1253", "windows-1255", "windows-1256"};
  const auto [name, confidence] = detected_in(words);
  const bool is_sure = confidence > 20 && words.size() >= kLeastBytesToJudge;
  return is_sure && other_scripts.contains(name) ? name : kWesternEncoding;
}

/// For every encoding alike: ICU's own stand-in is a control character in some.
void write_replacement(const void* /*context*/, UConverterToUnicodeArgs* arguments,
                       const char* /*bytes*/, int /*size*/, UConverterCallbackReason reason,
                       UErrorCode* status) {
  if (reason > UCNV_IRREGULAR) return;
  *status = U_ZERO_ERROR;
  ucnv_cbToUWriteUChars(arguments, u"\ufffd", 1, 0, status);
}

}  // namespace

std::string encoding_of(std::string_view head, const std::function<std::string()>& more) {
  UErrorCode status = U_ZERO_ERROR;
  const std::string_view start = head.substr(0, 64);
  const char* marked =
      ucnv_detectUnicodeSignature(start.data(), static_cast<int>(start.size()), nullptr, &status);
  if (marked != nullptr) return marked;
  if (start.substr(0, 2).find('\0') != std::string_view::npos) {
    const auto [wide, confidence] = detected_in(start);
    if (wide.starts_with("UTF-")) return wide;
  }
  if (std::string declared = declared_encoding(head); !declared.empty()) return declared;

  TellingWords words;
  words.add(head);
  for (std::string part; more && !words.has_enough() && !(part = more()).empty();) words.add(part);
  return encoding_of_words(std::move(words).finish());
}

TextDecoder::TextDecoder(const std::string& encoding)
    : from_(nullptr, ucnv_close), to_(nullptr, ucnv_close) {
  UErrorCode status = U_ZERO_ERROR;
  from_.reset(ucnv_open(encoding.c_str(), &status));
  to_.reset(ucnv_open("UTF-8", &status));
  if (!from_ || !to_) throw Error("is in {}, which cannot be read; save it as UTF-8", encoding);
  ucnv_setToUCallBack(from_.get(), write_replacement, nullptr, nullptr, nullptr, &status);
}

std::string TextDecoder::decode(std::string_view part, bool is_last) {
  std::string text;
  text.reserve(part.size());
  constexpr std::size_t kStep = 1 << 12;
  std::array<UChar, kStep> pivot{};
  std::array<char, 4 * kStep> buffer{};
  UChar* pivot_read = pivot.data();
  UChar* pivot_written = pivot.data();
  const char* at = part.empty() ? "" : part.data();
  const char* const end = at + part.size();
  for (UErrorCode status = U_BUFFER_OVERFLOW_ERROR; status == U_BUFFER_OVERFLOW_ERROR;) {
    status = U_ZERO_ERROR;
    char* written = buffer.data();
    ucnv_convertEx(to_.get(), from_.get(), &written, buffer.end(), &at, end, pivot.data(),
                   &pivot_read, &pivot_written, pivot.end(), 0, static_cast<UBool>(is_last),
                   &status);
    text.append(buffer.data(), written);
  }
  while (!has_begun_ && text.starts_with(kMarkInUtf8)) text.erase(0, kMarkInUtf8.size());
  has_begun_ = has_begun_ || !text.empty();
  return text;
}

std::string to_utf8(std::string_view bytes) {
  std::string text = TextDecoder(encoding_of(bytes)).decode(bytes, true);
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  std::erase(text, '\r');
  return text;
}

}  // namespace sightline
