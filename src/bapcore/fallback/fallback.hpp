#pragma once

#include "search/search.hpp"

namespace bap {

// The plan whose placements Algorithm 1 falls back on when an order makes a vessel miss: the first
// without a miss that the search of release 1.1 finds.
//
// The GA's plan for a seed depends on it, and that plan is kept for good. So this folder is that
// search's schedule of tasks, frozen: its numbers are not for tuning, and no new rule or method
// belongs here. The algorithms that it calls may get faster or gain options, but must give it the
// same results. tests/solvers/test_fallback.py holds them to that.
SearchOutcome fallback_plan(const Problem& problem, int threads, Stop& stop);

}  // namespace bap
