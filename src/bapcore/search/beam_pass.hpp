#pragma once

#include "search/window.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// One beam search of about this much work. Its settings are drawn at random, because different
// settings succeed in different parts of a plan and the beam keeps the best of each. The result is
// never worse than the window's plan, except at a terminal, where it may still have better parts.
Plan beam_pass(const Window& window, Work work, Random& random, Stop& stop);

}  // namespace bap
