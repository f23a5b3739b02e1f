#include "capacity/blocks.hpp"
#include "improve/beam_pass.hpp"
#include "improve/plain_quay.hpp"
#include "methods/methods.hpp"

namespace bap::methods {

namespace {

// A short plan is tried before all else, since most are proved sooner than a heuristic finds them.
struct OpeningTuning {
  int most_vessels = 20;
  double first_round = 0.35, later_round = 0.7, most_work = 0.8;  // at most, of what is left
  int rounds = 4;
  Work quick_plan = 150;  // for each vessel, if the first round has failed
};
constexpr OpeningTuning kOpening;

class CapacityRounds : public Method {
 public:
  // It forgets what positions cost, and that cranes cannot pass each other.
  explicit CapacityRounds(const Problem& problem)
      : weight_(std::lerp(4, 1, terminal_weight(problem))),
        is_short_(problem.size() <= kOpening.most_vessels && !problem.is_terminal() &&
                  !problem.is_wide()) {}

  double weight(const Request&) const override { return weight_; }

  bool opens(const Request& request) const override {
    const double share = rounds_ == 0 ? kOpening.first_round : kOpening.later_round;
    return is_short_ && rounds_ < kOpening.rounds && next_work(request) < share * request.most;
  }

  Work next_work(const Request& request) const override {
    return blocks_[request.with_makespan].next_work(*request.problem);
  }

  Task next_task(const Request& request) override {
    const bool is_opening = opens(request);
    const Work most = is_opening ? kOpening.most_work * request.most : request.most;
    const Work planning = rounds_++ == 1 && is_opening ? kOpening.quick_plan * request.size() : 0;
    capacity::Blocks& blocks = blocks_[request.with_makespan];
    const auto turn = std::make_shared<capacity::Blocks::Turn>(
        blocks.next_turn(*request.problem, request.incumbent->plan, most - planning).value());
    const auto run = [=](Runtime& runtime) {
      Subproblem block = request.only(turn->members);
      if (!turn->is_last) block.problem.makespan_rate = 0;
      std::optional<Plan> plan;
      if (Random random(request.seed); planning > 0) {
        plan = on_a_plain_quay(BeamPass())(block, planning, random, runtime.stop);
        if (block.problem.cost(*plan) < block.problem.cost(block.plan)) block.plan = *plan;
      }
      const capacity::Round round{.work = turn->work,
                                  .is_whole = turn->is_whole,
                                  .seed = request.seed,
                                  .crew = runtime.crew,
                                  .guide_decay = 0.3};
      const capacity::RoundOutcome found =
          capacity::advance(turn->block, block.problem, block.plan, round, runtime.stop);
      if (found.plan) plan = found.plan;
      return Findings{.members = plan ? block.members : std::vector<int>(),
                      .placements = plan.value_or(Plan()),
                      .unused = turn->work - found.work};
    };
    return {turn->work + planning, run, [turn, &blocks](Findings& found) {
              blocks.take_back(*turn);
              found.bound = blocks.bound();
            }};
  }

 private:
  const double weight_;
  const bool is_short_;
  int rounds_ = 0;
  std::array<capacity::Blocks, 2> blocks_;  // without the makespan, and with it
};

}  // namespace

std::unique_ptr<Method> capacity(const Problem& problem, Blackboard& blackboard) {
  if (named_berths(problem, blackboard) > 0) return nullptr;
  return std::make_unique<CapacityRounds>(problem);
}

}  // namespace bap::methods
