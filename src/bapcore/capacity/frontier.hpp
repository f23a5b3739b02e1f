#pragma once

#include <vector>

#include "capacity/resources.hpp"
#include "support/stop.hpp"

namespace bap::capacity {

// A partial schedule, whose vessels were started in order of time.
struct State {
  VesselSet started;
  Cost cost;
  Cost bound;  // on every whole schedule that begins so
  Time now;
  int first, count;  // its stages in the frontier's pool
  int origin;        // the number of the child that it was, in its shard
};

// States with equally many vessels.
struct Frontier {
  std::vector<State> states;
  std::vector<Stage> pool;

  Profile profile(const State& state) const {
    return {state.now, std::span(pool).subspan(state.first, state.count)};
  }
};

// A state in the making.
struct Child {
  VesselSet started;
  Cost cost, bound;
  Time start, now;
  int parent, way;
};

// Writes the child's stages to `out`, which needs room for one more than its parent has.
Profile profile_of(const Child& child, const Resources& resources, Profile parent, Stage* out);

// Makes states of the children that no other dominates: one with the same vessels, no more cost,
// and a profile that lies under its own. A profile holds all that the past means to the rest, the
// last departure included, and an earlier start is never worse.
//
// Two with the same vessels must come in one call. If `heirs` is given, it gets for each child, in
// their new order, the state that stands for it. Returns the number of comparisons.
double sift(std::vector<Child>& children, const Resources& resources, const Frontier& parents,
            bool dominance, Frontier& out, std::vector<int>* heirs, Stop& stop);

}  // namespace bap::capacity
