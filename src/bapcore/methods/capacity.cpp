#include "capacity/blocks.hpp"
#include "improve/plain_quay.hpp"
#include "methods/methods.hpp"

namespace bap::methods {

namespace {

class CapacityRounds : public Method {
 public:
  // It forgets what positions cost, and that cranes cannot pass each other.
  explicit CapacityRounds(const Problem& problem)
      : weight_(std::lerp(4, 1, terminal_weight(problem))) {}

  double weight(const Request&) const override { return weight_; }

  Work next_work(const Request& request) const override {
    return blocks_[request.with_makespan].next_work(*request.problem);
  }

  Task next_task(const Request& request) override {
    capacity::Blocks& blocks = blocks_[request.with_makespan];
    const auto turn = std::make_shared<capacity::Blocks::Turn>(
        blocks.next_turn(*request.problem, request.incumbent->plan, request.most).value());
    const auto run = [=](Runtime& runtime) {
      Subproblem block = request.only(turn->members);
      if (!turn->is_last) block.problem.makespan_rate = 0;
      const capacity::Round round{.work = turn->work,
                                  .is_whole = turn->is_whole,
                                  .seed = request.seed,
                                  .crew = runtime.crew,
                                  .guide_decay = 0.3};
      const capacity::RoundOutcome found =
          capacity::advance(turn->block, block.problem, block.plan, round, runtime.stop);
      return Findings{.members = found.plan ? block.members : std::vector<int>(),
                      .placements = found.plan.value_or(Plan()),
                      .unused = turn->work - found.work};
    };
    return {turn->work, run, [turn, &blocks](Findings& found) {
              blocks.take_back(*turn);
              found.bound = blocks.bound();
            }};
  }

 private:
  const double weight_;
  std::array<capacity::Blocks, 2> blocks_;  // without the makespan, and with it
};

}  // namespace

std::unique_ptr<Method> capacity(const Problem& problem, Blackboard& blackboard) {
  if (named_berths(problem, blackboard) > 0) return nullptr;
  return std::make_unique<CapacityRounds>(problem);
}

}  // namespace bap::methods
