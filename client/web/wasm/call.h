// How the page calls C++. A call's arguments and its results are each a row of 8-byte slots, which
// both sides go through in the same order. src/wasm/call.ts is the other side.
#pragma once

#include <bit>
#include <cstring>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "common/clock.h"
#include "common/codec/node_lists.h"
#include "common/geometry/geometry.h"

#ifdef __wasm__
#define SIGHTLINE_EXPORT(name) __attribute__((export_name(#name)))
#else
#define SIGHTLINE_EXPORT(name)  // Only the linter compiles it.
#endif

/// Defines a function of the module, which has `in` and `out`.
#define SIGHTLINE_CALL(name)                          \
  static void on_##name(Arguments& in, Results& out); \
  SIGHTLINE_EXPORT(name) void call_##name() {         \
    run_call(on_##name);                              \
  }                                                   \
  static void on_##name([[maybe_unused]] Arguments& in, [[maybe_unused]] Results& out)

namespace sightline::wasm {

class Arguments {
 public:
  explicit Arguments(const std::uint64_t* slots) : next_(slots) {}

  /// All 64 bits of a BigInt.
  std::uint64_t bits() { return *next_++; }
  double number() { return std::bit_cast<double>(bits()); }
  std::uint32_t index() { return static_cast<std::uint32_t>(number()); }
  int integer() { return static_cast<int>(number()); }
  bool flag() { return number() != 0; }
  Vec2 pair() { return {number(), number()}; }
  Vec3 point() { return {number(), number(), number()}; }
  Box box() { return {point(), point()}; }
  Time time() { return Time() + from_seconds(number()); }
  NodeCounts counts() { return {index(), index(), kMaxTextureCount}; }

  /// A typed array: its length in bytes, and then those, to the end of a slot.
  template <typename Item>
  std::span<const Item> list() {
    const std::size_t size = index();
    return {reinterpret_cast<const Item*>(std::exchange(next_, next_ + (size + 7) / 8)),
            size / sizeof(Item)};
  }
  template <typename Item>
  std::vector<Item> vector() {
    const std::span<const Item> items = list<Item>();
    return {items.begin(), items.end()};
  }
  /// What Results::put_plain() wrote.
  template <typename Plain>
  Plain plain() {
    return list<Plain>().front();
  }
  std::string_view bytes() {
    const std::span<const char> all = list<char>();
    return {all.data(), all.size()};
  }

 private:
  const std::uint64_t* next_;
};

class Results {
 public:
  template <typename... Values>
  void put(const Values&... values) {
    (put_one(values), ...);
  }
  /// As a list of its bytes.
  void put_plain(const auto& value) { put(std::span(&value, 1)); }
  void put_bits(std::uint64_t bits) { slots.push_back(bits); }

  std::vector<std::uint64_t> slots;

 private:
  void put_one(const Vec3& p) { put(p.x, p.y, p.z); }
  void put_one(const Box& box) { put(box.min, box.max); }

  template <typename Value>
  void put_one(const Value& value) {
    if constexpr (std::ranges::contiguous_range<Value>) {
      const auto bytes = std::as_bytes(std::span(value));
      put(bytes.size());
      const std::size_t start = slots.size();
      slots.resize(start + (bytes.size() + 7) / 8);
      if (!bytes.empty()) std::memcpy(&slots[start], bytes.data(), bytes.size());
    } else {
      put_bits(std::bit_cast<std::uint64_t>(static_cast<double>(value)));
    }
  }
};

void run_call(void (*function)(Arguments&, Results&));

}  // namespace sightline::wasm
