#pragma once

#include "capacity/blocks.hpp"
#include "fallback/mend.hpp"
#include "improve/beam_pass.hpp"

namespace bap::fallback {

inline const BeamPass kBeamPass{.least_reach = 0.2,
                                .most_reach = 0.6,
                                .fewest_look_alikes = 3,
                                .look_alike_share = 0,
                                .candidates = 3,
                                .pricing_work = 120};

struct Task {
  enum class Kind {
    kBeam,
    kAnneal,
    kRestart,
    kRecreate,
    kSweep,
    kQueues,
    kDive,
    kMend,
    kPaths,
    kLagrangian,
    kRussianDoll,
    kCapacity,
    kRefute
  };

  int quay;
  Random random;
  Kind kind = Kind::kBeam;
  Work work = 0, unused = 0;
  Subproblem subproblem;  // running replaces its plan
  Cost bound = 0;
  std::vector<int> culprits;
  std::optional<capacity::Blocks::Turn> turn;
  bool turn_has_makespan = false;

  // At named berths.
  discrete::Duals duals;
  discrete::MendSizes mend_sizes;
  Work rival_born = 0;  // if it works on a rival to the incumbent
  bool afresh = false;
  double dive_heat = 0;

  // From 1 up to `spread`, evenly on a log scale.
  double spread(double spread) { return std::pow(spread, random.unit()); }
  void run(Stop& stop);
};

}  // namespace bap::fallback
