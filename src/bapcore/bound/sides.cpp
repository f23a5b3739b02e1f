#include "bound/sides.hpp"

#include <utility>

namespace bap {

Sides::Sides(const Problem& problem)
    : problem_(problem),
      lp_(problem.size(), problem.scale.whole),
      modes_(problem.size()),
      cranes_(problem.size()),
      decided_(problem.size()),
      pushed_by_(problem.size()) {}

void Sides::undo(Mark mark) {
  lp_.undo(mark.lp);
  for (; decisions_.size() > mark.decisions; decisions_.pop_back()) {
    const auto [vessel, cranes] = decisions_.back();
    decided_[vessel].pop_back();
    cranes_[vessel] = cranes;
  }
}

void Sides::set_cranes(int vessel, const Mode& mode) {
  modes_[vessel] = &mode;
  cranes_[vessel] = {mode.lowest_crane, mode.highest_crane};
}

void Sides::set_mode(int vessel, const Mode& mode) {
  set_cranes(vessel, mode);
  lp_.reset(vessel, mode.stretches[0], mode.distance_rate > 0 ? mode.preferred : 0,
            mode.distance_rate);
}

void Sides::decide(int vessel, int other) {
  decisions_.push_back({vessel, cranes_[vessel]});
  decided_[vessel].push_back(other);
}

bool Sides::are_decided(int vessel, int other) const {
  return std::count(decided_[vessel].begin(), decided_[vessel].end(), other) > 0;
}

bool Sides::put_below(int low, int high) {
  decide(low, high);
  decide(high, low);
  return lp_.link(low, high, modes_[low]->length);
}

bool Sides::put_beside(int vessel, int obstacle, bool above) {
  decide(vessel, ~obstacle);
  const Box& box = problem_.obstacles[obstacle];
  const Mode& mode = *modes_[vessel];
  Stretch& cranes = cranes_[vessel];
  if (box.has_cranes() && mode.cranes > 0) {
    if (above) cranes.first = std::max(cranes.first, box.beyond_crane);
    if (!above) cranes.last = std::min(cranes.last, box.first_crane - mode.cranes);
  }
  return cranes.first <= cranes.last &&
         (above ? lp_.keep_from(vessel, box.high) : lp_.keep_up_to(vessel, box.low - mode.length));
}

const std::vector<int>& Sides::number_cranes(Plan& plan, std::span<const int> by_start) {
  pairs_.clear();
  alongside_.clear();
  chain_.clear();
  for (const int i : by_start) {
    plan[i].crane = cranes_[i].first;
    pushed_by_[i] = -1;
    if (modes_[i]->cranes == 0) continue;
    std::erase_if(alongside_,
                  [&](int other) { return modes_[other]->box(plan[other]).end <= plan[i].start; });
    for (const int other : alongside_) {
      if (modes_[i]->moored && modes_[other]->moored) continue;
      plan[other].position < plan[i].position ? pairs_.emplace_back(other, i)
                                              : pairs_.emplace_back(i, other);
    }
    alongside_.push_back(i);
  }
  // Each round uses up a crane, so there are few.
  for (bool changed = true; std::exchange(changed, false);) {
    effort_ += static_cast<double>(pairs_.size());
    for (const auto& [below, above] : pairs_) {
      const int first = plan[below].crane + modes_[below]->cranes;
      if (first <= plan[above].crane) continue;
      plan[above].crane = first;
      pushed_by_[above] = below;
      changed = true;
      if (first <= cranes_[above].last) continue;
      for (int i = above; i >= 0; i = pushed_by_[i]) chain_.push_back(i);
      return chain_;
    }
  }
  return chain_;
}

}  // namespace bap
