#include "discrete/dive.hpp"
#include "discrete/queues.hpp"
#include "methods/methods.hpp"
#include "methods/path_duals.hpp"

namespace bap::methods {
namespace {

constexpr Work kLeastDive = 4;  // times the vessels squared; a more hurried dive fails
constexpr double kLeastHeat = 0.005, kMostHeat = 0.04;
constexpr double kAnnealingShare = 0.05, kAnnealingHeat = 0.02;  // for the plan that it makes

class Diving : public Method {
 public:
  explicit Diving(std::shared_ptr<SharedDuals> shared) : shared_(std::move(shared)) {}

  double weight(const Request&) const override { return 10; }

  Work next_work(const Request& request) const override {
    return shared_->are_known() ? request.usual_work() : 0;
  }

  // A long dive is often no better than a short one.
  Task next_task(const Request& request) override {
    Random random(request.seed);
    const Work least = kLeastDive * request.size() * request.size();
    const Work work =
        std::min(request.most, random.log_uniform(least, 3 * least + request.spent / 20));
    return {
        work, [=, &berths = *shared_->berths, duals = shared_->duals](Runtime& runtime) mutable {
          const double heat = random.log_uniform(kLeastHeat, kMostHeat);
          const Plan plan = discrete::dive(berths, request.incumbent->plan, duals, heat,
                                           (1 - kAnnealingShare) * work, random, runtime.stop);
          return Findings{request.everyone(),
                          discrete::anneal_queues(berths, plan, kAnnealingHeat,
                                                  kAnnealingShare * work, random, runtime.stop)};
        }};
  }

 private:
  const std::shared_ptr<SharedDuals> shared_;
};

}  // namespace

std::unique_ptr<Method> diving(const Problem&, Blackboard& blackboard) {
  return std::make_unique<Diving>(blackboard.get<SharedDuals>());
}

}  // namespace bap::methods
