#pragma once

#include <atomic>
#include <stdexcept>
#include <string>

namespace bap {

// Every build has the assertions, so that the build which is tested is the one which is shipped.
// They are evaluated only while this is set, and so stay out of the innermost loops.
inline std::atomic<bool> assertions_on = false;

[[noreturn]] inline void fail_assertion(const char* condition, const char* file, int line) {
  throw std::logic_error(std::string("assertion failed in bap's core: ") + condition + ", at " +
                         file + ":" + std::to_string(line));
}

}  // namespace bap

#define BAP_ASSERT(...)                                                   \
  (!::bap::assertions_on.load(std::memory_order_relaxed) || (__VA_ARGS__) \
       ? void()                                                           \
       : ::bap::fail_assertion(#__VA_ARGS__, __FILE__, __LINE__))
