#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "capacity/rules.hpp"
#include "model/problem.hpp"
#include "support/crew.hpp"
#include "support/random.hpp"

namespace bap::capacity {

struct Packing;

// What is proved of some vessels that arrive one after another, by themselves.
struct Block {
  explicit Block(int size) : tails(size + 1), schedules(size + 1, kInfiniteCost) {
    schedules[size] = 0;
  }

  // By vessel, for the capacity relaxation of it and those after it.
  std::vector<Cost> tails;      // a lower bound
  std::vector<Cost> schedules;  // the cheapest schedule known

  Cost bound = 0;                    // on real plans
  Cost best = kInfiniteCost;         // the cheapest of those known
  double work_per_width = 0;         // of the last full pass
  std::shared_ptr<Packing> packing;  // the packing in hand; only one round at a time may have it
  double guide_factor = 1;           // on the work that a round spends on looking for plans
  int stalls = 0;                    // rounds in a row that brought nothing

  bool is_relaxed(int k = 0) const { return tails[k] >= schedules[k]; }
  bool is_closed() const { return bound >= best; }
};

struct Round {
  Work work;
  bool is_whole;  // the block is all of a quay, so its plans are worth having
  std::uint32_t rules = kAllRules;
  std::uint64_t seed = 0;
  Crew* crew = nullptr;
  double guide_decay = 1;  // on that factor, after a round in which the plan stayed as it was
};

struct RoundOutcome {
  std::optional<Plan> plan;  // better than the block's best so far
  Work work = 0;
};

// Takes the proof further. It solves the relaxation for ever longer tails, each of which prunes the
// next, and then looks for positions for the schedules that cost less than the best plan.
//
// The problem has the block's vessels in order of release. `plan` has no overlap, but may miss.
RoundOutcome advance(Block& block, const Problem& problem, const Plan& plan, const Round& round,
                     Stop& stop);

}  // namespace bap::capacity
