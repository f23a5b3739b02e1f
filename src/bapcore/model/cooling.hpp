#pragma once

#include <cmath>
#include <utility>

#include "model/problem.hpp"
#include "support/random.hpp"
#include "support/stop.hpp"

namespace bap {

// The course of one simulated annealing: its temperature, its best cost and its end. The heat is
// the temperature in what it costs one vessel to wait one stay, and falls geometrically.
class Cooling {
 public:
  struct Heat {
    double first, last;
  };

  Cooling(const Problem& problem, Cost start, Heat heat, Work work, Random& random, Stop& stop)
      : scale_(problem.scale),
        unit_(problem.stay_cost()),
        heat_(heat),
        work_(work),
        random_(random),
        pacer_(stop),
        least_(start) {}

  // Takes the work done so far. False once there is no more to do or to gain.
  bool goes_on(Work done) {
    const Work step = done - std::exchange(done_, done);
    if (done >= next_change_) {
      temperature_ = unit_ * heat_.first * std::pow(heat_.last / heat_.first, progress());
      next_change_ = done + work_ / kTemperatures;
    }
    return done < work_ && least_ > 0 && !pacer_.due(kEffortPerWork * step);
  }

  // By how much the next move may raise the cost.
  Cost tolerance() { return -temperature_ * std::log(random_.unit()); }

  // Whether a plan of this cost is the best so far. It is from then on.
  bool improves(Cost cost) { return beats(cost) && (least_ = cost, true); }
  bool beats(Cost cost) const { return cost < scale_.improvement_limit(least_); }

  Cost unit() const { return unit_; }
  double progress() const { return done_ / work_; }

 private:
  static constexpr double kTemperatures = 500, kEffortPerWork = 20;

  const CostScale scale_;
  const Cost unit_;
  const Heat heat_;
  const Work work_;
  Random& random_;
  Pacer pacer_;
  Cost least_, temperature_ = 0;
  Work done_ = 0, next_change_ = 0;
};

}  // namespace bap
