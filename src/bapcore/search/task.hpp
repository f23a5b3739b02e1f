#pragma once

#include <optional>

#include "discrete/mend.hpp"
#include "proof/block.hpp"
#include "search/window.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// One piece of the search on one quay. It owns copies of all that may change while it runs.
struct Task {
  enum class Kind {
    kBeam,      // one beam pass
    kAnneal,    // annealing from the window's plan
    kRestart,   // annealing from a fresh plan
    kRecreate,  // ruin and recreate
    kSweep,     // a sweep with limits, from scratch
    kQueues,    // annealing of the queues at named berths
    kDive,      // the same after a dive
    kMend,      // branch and bound on a few berths, or a period, at a time
    kPaths,     // the bound by paths through time for named berths
    kRelax,     // the Lagrangian and fluid bounds
    kProve,     // Russian doll search
    kCapacity,  // a round of the capacity programme
    kRefute,    // the search for a proof that the window's vessels cannot all be in time
  };

  Kind kind;
  int quay;
  Work work;  // what it may use
  Random random;
  Window window;  // running replaces its plan; only a fresh start can make that worse
  Cost bound = 0;
  Work unused = 0;        // of its work
  discrete::Guide guide;  // for kDive, kMend and kPaths, which improves it
  discrete::MendSizes mend_sizes;
  Work rival_born = 0;        // if its plan is not the incumbent but a rival, see rival.hpp
  bool afresh = false;        // it begins by making a first plan
  double dive_heat = 0;       // the lowest
  std::vector<int> culprits;  // of the window's vessels, if it is refuted

  struct ProofRound {
    proof::Block block;
    int slot;
    bool with_makespan, is_whole;
  };
  std::optional<ProofRound> proof;  // for kCapacity

  // With a crew, it may borrow the other threads' cores.
  void run(Stop& stop, Crew* crew);
};

}  // namespace bap
