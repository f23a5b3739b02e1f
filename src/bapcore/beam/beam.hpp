#pragma once

#include <optional>

#include "bound/relaxation.hpp"
#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// Beam search builds plans in order of start, and keeps the most promising after each vessel.
//
//   node       a partial plan: which vessels have started, and the lineup of those still alongside
//   level      the nodes that are kept with the same number of vessels
//   ranking    the problem with any cost rates. Nodes are ranked by its Lagrangian bound on the
//              finished plan, so idle quay counts at what it is worth just then
//   incumbent  the best whole plan known; its remainder is the vessels that it has yet to start
//
// Each round scores the moves from a level (expander.hpp), makes the next level from the best of
// them (level.hpp), and lets the incumbent take over any cheaper beginning (incumbent.hpp).
//
// Invariant: every level has a node that the incumbent's remainder fits behind, and the two
// together never get dearer. So the result is valid and never worse, even when stopped early.

struct BeamOptions {
  int width = 1;            // the nodes of a level, besides the incumbent's
  int candidates = 3;       // moves that are listed for each of those, since some are dominated
  double roughness = 0.07;  // the penalty on neighbours that leave at different times
  double edges = 0;         // how much of that also applies at the quay's ends
  double reach = 0.35;      // the longest idle time before the next start, in mean stays
  int look_alikes = 8;      // the most nodes of a level that differ in positions only
  bool afresh = false;      // it does not follow the incumbent, and so may return a worse plan
  int keep_last = 0;        // so many of the last vessels to start must keep their placements
  bool strict =
      false;  // a node that is sure to miss is dropped, where otherwise it only costs more
};

// The work of extending one node by one vessel.
inline constexpr Work kBeamNodeWork = 4;

Plan beam_search(const Problem& problem, const Problem& ranking, const Plan& incumbent,
                 const Prices& prices, const BeamOptions& options, Stop& stop);

// The same for pinned vessels without a known plan; none if every node comes to a miss.
std::optional<Plan> beam_construct(const Problem& problem, int width, Stop& stop);

}  // namespace bap
