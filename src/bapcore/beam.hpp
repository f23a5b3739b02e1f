#pragma once

#include <optional>

#include "problem.hpp"
#include "relaxation.hpp"
#include "stop.hpp"

namespace bap {

struct BeamOptions {
  int width = 1;
  double roughness =
      0.07;  // how much neighbours that leave at different times count against a partial plan
  double edges = 0;     // how much of that also applies at the quay's ends
  double reach = 0.35;  // the longest idle time before the next start, in mean stays
  int look_alikes = 8;  // the most partial plans that differ in positions only
  int keep_last = 0;    // so many of the last vessels to start must keep their berths
};

// The work of extending one partial plan by one vessel.
inline constexpr Work kBeamNodeWork = 4;

// Builds plans in order of start and keeps the most promising after each vessel. Promise is the
// Lagrangian bound on the finished plan under `steering`, which is the problem with any cost
// rates, so idle quay counts at what it is worth just then.
//
// The valid plan `incumbent` stays in the beam, and takes over any cheaper beginning that its
// remainder fits behind. The result is therefore never worse, even when stopped early.
Plan beam_search(const Problem& problem, const Problem& steering, const Plan& incumbent,
                 const Prices& prices, const BeamOptions& options, Stop& stop);

// The same without a known plan. Pins can defeat it.
std::optional<Plan> beam_construct(const Problem& problem, int width, Stop& stop);

}  // namespace bap
