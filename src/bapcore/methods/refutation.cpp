#include "bound/contradiction.hpp"
#include "methods/methods.hpp"

namespace bap::methods {

namespace {

constexpr double kFewestVessels = 4, kMostVessels = 40;
constexpr Work kFirstRun = 40;  // for each of them

// While the plan has misses: tries to prove that the limited vessels which arrive nearest to one of
// those cannot all be in time.
class Refutation : public Method {
 public:
  Work next_work(const Request& request) const override {
    const bool open =
        !request.incumbent->misses.empty() && !request.problem->rules_out_every_plan(request.bound);
    return open ? kFirstRun * kFewestVessels + spent_ / 4 : 0;
  }

  Task next_task(const Request& request) override {
    Random random(request.seed);
    const std::vector<int>& misses = request.incumbent->misses;
    const int missed = misses[random.below(static_cast<int>(misses.size()))];
    const int count = static_cast<int>(random.log_uniform(kFewestVessels, kMostVessels));
    const Work work = std::min(kFirstRun * count + spent_ / 4, request.most);
    spent_ += work;
    return {work, [=](Runtime& runtime) {
              const Subproblem few =
                  request.only(request.problem->limited_vessels_near(missed, count));
              Findings found{.ignores_makespan = true};
              for (const int k : contradiction_among(few.problem, work, runtime.stop))
                found.culprits.push_back(few.members[k]);
              if (!found.culprits.empty()) found.bound = few.problem.miss_cost;
              return found;
            }};
  }

 private:
  Work spent_ = 0;
};

}  // namespace

std::unique_ptr<Method> refutation(const Problem& problem, Blackboard&) {
  return problem.has_limits() ? std::make_unique<Refutation>() : nullptr;
}

}  // namespace bap::methods
