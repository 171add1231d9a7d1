#include "client/web/wasm/call.h"

#include <cstdlib>
#include <exception>

namespace sightline::wasm {
namespace {

std::vector<std::uint64_t> argument_slots;
Results results;

}  // namespace

SIGHTLINE_EXPORT(arguments) std::uint64_t* room_for_arguments(std::size_t slots) {
  argument_slots.resize(slots);
  return argument_slots.data();
}

/// The first slot says how many there are.
SIGHTLINE_EXPORT(results) const std::uint64_t* last_results() {
  results.slots.front() = std::bit_cast<std::uint64_t>(static_cast<double>(results.slots.size()));
  return results.slots.data();
}

void run_call(void (*function)(Arguments&, Results&)) {
  Arguments arguments(argument_slots.data());
  results.slots.assign(1, 0);
  function(arguments, results);
}

}  // namespace sightline::wasm

#ifdef __wasm__
// This libc++ cannot unwind, so `throw` goes straight to the page, which throws in its turn.
// Nothing is caught or destroyed on the way, and the page puts the stack back.
extern "C" {
[[noreturn]] __attribute__((import_module("page"), import_name("fail"))) void fail_in_page(
    const char* text, std::size_t size);

void* __cxa_allocate_exception(std::size_t size) noexcept {
  return std::malloc(size);
}

void __cxa_throw(void* exception, std::type_info*, void* (*)(void*)) {
  const std::string_view text = static_cast<std::exception*>(exception)->what();
  fail_in_page(text.data(), text.size());
}

// Or libc++ would bring in printf, and so need a system, to say these.
void abort_message(const char* text, ...) {
  fail_in_page(text, std::strlen(text));
}
}

void std::__libcpp_verbose_abort(const char* text, ...) {
  fail_in_page(text, std::strlen(text));
}
#endif
