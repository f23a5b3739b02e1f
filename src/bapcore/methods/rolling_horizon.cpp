#include "beam/beam.hpp"
#include "discrete/queues.hpp"
#include "improve/beam_pass.hpp"
#include "improve/limited_sweep.hpp"
#include "improve/plain_quay.hpp"
#include "methods/methods.hpp"

namespace bap::methods {
namespace {

// Work is for each vessel.
constexpr Work kQuickWork = 40, kThoroughWork = 5000;
constexpr Work kLeastForTwo = 2000;      // with less left, a quick sweep is not worth its time
constexpr Work kLeastForLimits = 100;    // with less, a sweep with limits would not finish
constexpr int kStaysPerSubproblem = 16;  // at named berths

// Sweeps a long plan twice: quickly, so that a run which is stopped early has a fair plan, and then
// thoroughly.
class RollingHorizon : public Method {
 public:
  RollingHorizon(const Problem& problem, int berths) {
    if (berths > 0) {
      size_ = std::max(size_, kStaysPerSubproblem * berths);
      improve_ = [](const Subproblem& subproblem, Work work, Random& random, Stop& stop) {
        return discrete::improve_queues(subproblem.problem, subproblem.plan, work, random, stop);
      };
    } else {
      improve_ = BeamPass{.afresh = true};
      if (terminal_weight(problem) < 0.5) improve_ = on_a_plain_quay(improve_);
      has_pins_ = problem.tight_share() > 0.05;
    }
    sweeps_left_ = problem.size() > (has_pins_ ? size_ / 2 : size_) ? 2 : 0;
  }

  Work next_work(const Request& request) const override {
    const Work work = std::min(share(request) * request.most,
                               (sweeps_left_ > 1 ? kQuickWork : kThoroughWork) * request.size());
    return sweeps_left_ == 0 || work < kBeamNodeWork * request.size() ? 0 : work;
  }

  Task next_task(const Request& request) override {
    const Work work = next_work(request);
    const bool is_quick = sweeps_left_-- > 1;
    return {work, [=, this](Runtime& runtime) { return run(request, work, is_quick, runtime); }};
  }

 private:
  Findings run(const Request& request, Work work, bool is_quick, Runtime& runtime) const {
    const Work left = std::min(request.most, runtime.seconds * kWorkPerSecond) / request.size();
    if (is_quick && left < kLeastForTwo) return {.unused = work};
    const bool with_limits =
        !request.incumbent->misses.empty() || (has_pins_ && !is_quick && left > kLeastForLimits);
    const SweepOptions options{
        .work_per_vessel = work / request.size(),
        .deadline = runtime.stop.elapsed() + share(request) * runtime.seconds,
        .segments = runtime.lanes,
        .seed = request.seed,
        .improve = with_limits ? BeamPass() : improve_,
        .size = size_,
        .in_fluid_order = true};
    const auto sweeper = with_limits ? sweep_with_limits : sweep;
    return {request.everyone(), sweeper(*request.problem, request.incumbent->plan, options,
                                        *runtime.threads, runtime.stop)};
  }

  // Of the time or work that is left. The rest goes to subproblems, which gain less in a longer
  // plan.
  double share(const Request& request) const {
    return std::lerp(0.85, 0.5, std::min(1.0, static_cast<double>(size_) / request.size()));
  }

  Improve improve_;
  int size_ = SweepOptions().size;
  bool has_pins_ = false;
  int sweeps_left_;
};

}  // namespace

std::unique_ptr<Method> rolling_horizon(const Problem& problem, Blackboard& blackboard) {
  return std::make_unique<RollingHorizon>(problem, named_berths(problem, blackboard));
}

}  // namespace bap::methods
