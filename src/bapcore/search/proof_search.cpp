#include "search/proof_search.hpp"

#include "proof/packer.hpp"

namespace bap {
namespace {

struct ProofTuning {
  Work first_round = 500;  // for each vessel
  double round_growth = 2.5;
  int stalled_after = 2;  // rounds that brought nothing
};
constexpr ProofTuning kProofs;

}  // namespace

bool ProofSearch::has_stalled() const {
  return slots_.size() == 1 && slots_[0].block.stalls >= kProofs.stalled_after;
}

// A cut loses about the square of the stay that the vessels in port still have before them.
void ProofSearch::cut(const Problem& problem, const Plan& plan) {
  const int size = problem.size();
  const std::vector<int> arrivals = order_by_release(problem);
  std::vector<double> loss(size), least(size + 1, kInfiniteCost);
  std::vector<Time> ends;
  for (int k = 0; k < size; ++k) {
    const Vessel& vessel = problem.vessels[arrivals[k]];
    std::erase_if(ends, [&](Time end) { return end <= vessel.release; });
    for (const Time end : ends) loss[k] += end - vessel.release;
    loss[k] = loss[k] * loss[k] + 1;
    if (ends.size() < proof::kMostVessels) ends.push_back(vessel.box(plan[arrivals[k]]).end);
  }
  std::vector<int> before(size + 1);
  least[0] = 0;
  for (int end = 1; end <= size; ++end) {
    for (int first = std::max(0, end - proof::kMostVessels); first < end; ++first) {
      if (least[first] + loss[first] < least[end])
        least[end] = least[first] + loss[first], before[end] = first;
    }
  }
  for (int end = size; end > 0; end = before[end]) {
    slots_.push_back({{arrivals.begin() + before[end], arrivals.begin() + end},
                      proof::Block(end - before[end]),
                      kProofs.first_round});
  }
  packs_ = proof::Packer::suits(problem);
}

bool ProofSearch::choose(Task& task, const Problem& problem, const Plan& plan, Work most) {
  if (slots_.empty()) cut(problem, plan);
  Slot* chosen = nullptr;
  for (Slot& slot : slots_) {
    if (slot.running || slot.block.is_closed() || (slot.block.is_relaxed() && !packs_)) continue;
    if (!chosen || slot.next_round < chosen->next_round) chosen = &slot;
  }
  if (!chosen) return false;
  task.kind = Task::Kind::kCapacity;
  task.window = {problem.restricted_to(chosen->members), chosen->members,
                 gather(plan, chosen->members)};
  if (!with_makespan_ || chosen != &slots_.front()) task.window.problem.makespan_rate = 0;
  // A round that would leave too little for the next takes that too.
  const bool whole = slots_.size() == 1;
  const Work work = chosen->next_round * static_cast<double>(chosen->members.size());
  task.work = whole && work * (1 + kProofs.round_growth / 2) > most ? most : std::min(work, most);
  task.proof = {chosen->block, static_cast<int>(chosen - slots_.data()), with_makespan_, whole};
  chosen->running = true;
  return true;
}

void ProofSearch::accept(const Task& task) {
  Slot& slot = slots_[task.proof->slot];
  slot.block = task.proof->block;
  slot.running = false;
  slot.next_round *= kProofs.round_growth;
  bound_ = 0;
  for (const Slot& each : slots_) bound_ += each.block.bound;
}

}  // namespace bap
