#include "capacity/blocks.hpp"

#include "capacity/packer.hpp"

namespace bap::capacity {
namespace {

constexpr Work kFirstRound = 500;  // for each vessel
constexpr double kRoundGrowth = 2.5;

}  // namespace

// A cut loses about the square of the stay that the vessels in port still have before them.
void Blocks::cut(const Problem& problem, const Plan& plan) {
  const int size = problem.size();
  const std::vector<int> arrivals = order_by_release(problem);
  std::vector<double> loss(size), least(size + 1, kInfiniteCost);
  std::vector<Time> ends;
  for (int k = 0; k < size; ++k) {
    const Vessel& vessel = problem.vessels[arrivals[k]];
    std::erase_if(ends, [&](Time end) { return end <= vessel.release; });
    for (const Time end : ends) loss[k] += end - vessel.release;
    loss[k] = loss[k] * loss[k] + 1;
    if (ends.size() < kMostVessels) ends.push_back(vessel.box(plan[arrivals[k]]).end);
  }
  std::vector<int> before(size + 1);
  least[0] = 0;
  for (int end = 1; end <= size; ++end) {
    for (int first = std::max(0, end - kMostVessels); first < end; ++first) {
      if (least[first] + loss[first] < least[end])
        least[end] = least[first] + loss[first], before[end] = first;
    }
  }
  for (int end = size; end > 0; end = before[end]) {
    slots_.push_back({{arrivals.begin() + before[end], arrivals.begin() + end},
                      Block(end - before[end]),
                      kFirstRound});
  }
  packs_ = Packer::suits(problem);
}

int Blocks::next_slot() const {
  int chosen = -1;
  for (int k = 0; k < std::ssize(slots_); ++k) {
    const Slot& slot = slots_[k];
    if (slot.running || slot.block.is_closed() || (slot.block.is_relaxed() && !packs_)) continue;
    if (chosen < 0 || slot.next_round < slots_[chosen].next_round) chosen = k;
  }
  return chosen;
}

Work Blocks::next_work(const Problem& problem) const {
  if (slots_.empty()) return kFirstRound * problem.size();
  const int k = next_slot();
  return k < 0 ? 0 : slots_[k].next_round * static_cast<double>(slots_[k].members.size());
}

std::optional<Blocks::Turn> Blocks::next_turn(const Problem& problem, const Plan& plan, Work most) {
  if (slots_.empty()) cut(problem, plan);
  const int k = next_slot();
  if (k < 0) return std::nullopt;
  // A round that would leave too little for the next takes that too.
  const bool whole = slots_.size() == 1;
  const Work work = next_work(problem);
  slots_[k].running = true;
  return Turn{k,
              slots_[k].members,
              slots_[k].block,
              whole && work * (1 + kRoundGrowth / 2) > most ? most : std::min(work, most),
              k == 0,
              whole};
}

void Blocks::take_back(const Turn& turn) {
  Slot& slot = slots_[turn.index];
  slot.block = turn.block;
  slot.running = false;
  slot.next_round *= kRoundGrowth;
}

Cost Blocks::bound() const {
  Cost sum = 0;
  for (const Slot& slot : slots_) sum += slot.block.bound;
  return sum;
}

}  // namespace bap::capacity
