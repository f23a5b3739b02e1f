#pragma once

#include <cstddef>
#include <vector>

#include "support/inline.hpp"

namespace bap {

// How many items pass a test that only some first ones do. Unlike std::partition_point it does not
// branch on the outcomes, which are as good as random.
template <class T, class Test>
BAP_INLINE std::ptrdiff_t count_while(const std::vector<T>& items, Test test) {
  std::size_t first = 0;
  for (std::size_t count = items.size(); count > 1; count -= count / 2)
    first += test(items[first + count / 2 - 1]) * (count / 2);
  return static_cast<std::ptrdiff_t>(first) + (!items.empty() && test(items[first]));
}

}  // namespace bap
