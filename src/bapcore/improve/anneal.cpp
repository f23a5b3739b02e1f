#include "improve/anneal.hpp"

#include <cmath>

#include "construct/first_plan.hpp"
#include "construct/skyline.hpp"
#include "model/cooling.hpp"

namespace bap {
namespace {

// Heats and costs are shares of what it costs one vessel to wait one stay.
struct AnnealTuning {
  double last_heat = 0.03;     // the temperature falls geometrically to this
  int moves_per_round = 200;   // the order is then sorted by start again
  double hopeless_rise = 0.7;  // a replay is given up this far beyond what could be accepted
  Work placement_work = 0.25;  // charged for placing one vessel

  // One draw in (0, 1] picks the move: the first whose limit it is below, else a shift earlier.
  double corner_below = 0.15;  // one vessel takes another corner
  double swap_below = 0.5;     // two change places
  double later_below = 0.75;   // one shifts later in the order
  int furthest_jump = 8;       // in places of the order; near ones are likelier
  int blurs_per_stay = 3;  // a random corner is the first after blurring starts by a stay over this

  // Another draw picks the keeping in the same way, else a firm one.
  double loose_below = 0.27;
  double light_below = 0.9;
};
constexpr AnnealTuning kAnnealing;

// How the vessels that a move replays hold on to their positions.
enum class PositionKeeping {
  kNone,   // each takes its first corner
  kLight,  // each stays unless a corner is free sooner
  kFirm,   // each stays if it may
};

// Keeps the skyline after every vessel, so a move is replayed only from the first vessel that it
// touches until the skyline is the old one again.
class Annealer {
 public:
  Annealer(const Problem& problem, Random& random)
      : problem_(problem),
        obstacles_(problem.obstacles),
        random_(random),
        count_(problem.size()),
        scale_(problem.stay_cost()),
        later_release_(count_ + 1, kNever) {
    const int room = std::min(2 * count_, problem.width()) + 4;
    pool_.resize(2 * (count_ + 1) * room);
    for (int k = 0; k <= count_; ++k) {
      sky_.push_back(&pool_[2 * k * room]);
      trial_sky_.push_back(sky_.back() + room);
    }
    sky_[0][0] = {0, 0};
    sky_[0][1] = {problem.width(), kNever};
  }

  Plan run(Plan best, double heat, Work work, Stop& stop) {
    Cooling cooling(problem_, problem_.cost(best), {heat, kAnnealing.last_heat}, work, random_,
                    stop);
    for (Plan current = best;; store(current)) {
      load(current);
      for (int move = 0; move < kAnnealing.moves_per_round; ++move) {
        if (cooling.improves(cost_)) store(best);
        if (!cooling.goes_on(work_)) return best;
        try_move(cooling.tolerance());
      }
    }
  }

 private:
  struct Slot {
    int vessel;
    Placement placement;
  };

  // The slots first..last were reordered; the one at `loose` picks a corner at random.
  struct Change {
    int first, last, loose;
  };

  const Vessel& vessel_in(const Slot& slot) const { return problem_.vessels[slot.vessel]; }

  void load(const Plan& plan) {
    slots_.clear();
    cost_ = 0;
    for (int i : order_by_start(plan)) {
      const std::size_t k = slots_.size();
      const Vessel& vessel = problem_.vessels[i];
      const Position position = plan[i].position;
      const int mode = plan[i].mode;
      slots_.push_back(
          {i, {start_at(sky_[k], vessel.modes[mode], position, obstacles_), position, mode}});
      cost_ += vessel.cost(slots_[k].placement);
      raise_skyline(sky_[k], vessel.box(slots_[k].placement), 0, sky_[k + 1]);
    }
    cost_ += problem_.makespan_cost(skyline_top(sky_[count_]));
    trial_ = slots_;
    note_releases(0, count_ - 1);
    work_ += count_ * kAnnealing.placement_work;
  }

  void store(Plan& plan) const {
    for (const Slot& slot : slots_) plan[slot.vessel] = slot.placement;
  }

  void note_releases(int first, int last) {
    for (int k = last; k >= first; --k) {
      later_release_[k] = std::min(later_release_[k + 1], vessel_in(slots_[k]).release);
    }
  }

  Change propose() {
    const int first = random_.below(count_);
    const int last = first + 1 + random_.below(1 + random_.below(kAnnealing.furthest_jump));
    const double kind = random_.unit();
    if (kind < kAnnealing.corner_below || last >= count_) return {first, first, first};
    const bool coin = random_.next() & 1;
    const auto from = trial_.begin() + first, to = trial_.begin() + last;
    if (kind < kAnnealing.swap_below) {
      std::swap(from->vessel, to->vessel);
      if (coin) {  // each takes the other's high end rather than its low end
        const Position longer = vessel_in(*from).length() - vessel_in(*to).length();
        from->placement.position -= longer;
        to->placement.position += longer;
      }
      return {first, last, -1};
    }
    const bool later = kind < kAnnealing.later_below;
    std::rotate(from, later ? from + 1 : to, to + 1);
    return {first, last, !coin ? -1 : later ? last : first};
  }

  Placement random_corner(const Step* sky, const Vessel& vessel) {
    const int m =
        vessel.modes.size() > 1 ? random_.below(static_cast<int>(vessel.modes.size())) : 0;
    const Mode& mode = vessel.modes[m];
    Placement best{kNever, 0};
    Time least = std::numeric_limits<Time>::max();
    for_each_corner(sky, mode, obstacles_, [&](Placement placement) {
      const Time blurred =
          placement.start + random_.below(2 + mode.duration / kAnnealing.blurs_per_stay);
      if (blurred < least) least = blurred, best = {placement.start, placement.position, m};
    });
    return best;
  }

  Placement place_again(const Step* sky, const Vessel& vessel, Position position,
                        PositionKeeping keeping) const {
    Placement held{kNever, position};
    if (keeping != PositionKeeping::kNone) held = best_at(sky, vessel, position, obstacles_);
    const bool one_mode = vessel.modes.size() == 1;
    if (held.start < kNever &&
        (keeping == PositionKeeping::kFirm ||
         (one_mode ? held.start == vessel.release : vessel.cost(held) <= 0))) {
      return held;
    }
    const Placement corner = best_corner(sky, vessel, obstacles_, position);
    if (one_mode || held.start == kNever) return corner.start < held.start ? corner : held;
    return vessel.cost(corner) < vessel.cost(held) ? corner : held;
  }

  PositionKeeping random_keeping() {
    const double draw = random_.unit();
    if (draw < kAnnealing.loose_below) return PositionKeeping::kNone;
    return draw < kAnnealing.light_below ? PositionKeeping::kLight : PositionKeeping::kFirm;
  }

  // Makes one random move, and keeps it if the cost rises by at most `tolerance`.
  void try_move(Cost tolerance) {
    const auto [first, last, loose] = propose();
    const PositionKeeping keeping = random_keeping();
    const Cost hopeless = tolerance + kAnnealing.hopeless_rise * scale_;
    const Step* sky = sky_[first];
    Cost rise = 0;
    int k = first;
    while (true) {
      const Vessel& vessel = vessel_in(trial_[k]);
      Placement& placement = trial_[k].placement;
      placement = k == loose ? random_corner(sky, vessel)
                             : place_again(sky, vessel, placement.position, keeping);
      rise += vessel.cost(placement) - vessel_in(slots_[k]).cost(slots_[k].placement);
      if (++k > last && rise > hopeless) break;
      raise_skyline(sky, vessel.box(placement), 0, trial_sky_[k]);
      sky = trial_sky_[k];
      if (k == count_) {
        rise +=
            problem_.makespan_cost(skyline_top(sky)) - problem_.makespan_cost(skyline_top(sky_[k]));
        break;
      }
      if (k > last && lies_under(sky, sky_[k], later_release_[k]) &&
          lies_under(sky_[k], sky, later_release_[k])) {
        break;
      }
    }
    work_ += (k - first) * kAnnealing.placement_work;
    if (rise > tolerance) {
      std::copy(slots_.begin() + first, slots_.begin() + k, trial_.begin() + first);
      return;
    }
    std::copy(trial_.begin() + first, trial_.begin() + k, slots_.begin() + first);
    std::swap_ranges(sky_.begin() + first + 1, sky_.begin() + k + 1,
                     trial_sky_.begin() + first + 1);
    note_releases(first, last);
    cost_ += rise;
  }

  const Problem& problem_;
  const Obstacles obstacles_;
  Random& random_;
  const int count_;
  const Cost scale_;                 // what it costs one vessel to wait one stay
  std::vector<Time> later_release_;  // the first release from each slot on
  std::vector<Step> pool_;
  std::vector<Step*> sky_, trial_sky_;  // the skyline before each slot
  std::vector<Slot> slots_, trial_;
  Cost cost_ = 0;
  Work work_ = 0;
};

}  // namespace

Plan anneal(const Problem& problem, Plan plan, double heat, Work work, Random& random, Stop& stop) {
  return Annealer(problem, random).run(std::move(plan), heat, work, stop);
}

Plan anneal_afresh(Subproblem subproblem, const Improve& beam, Work work, Random& random,
                   Stop& stop) {
  constexpr double kBeamShare = 0.25, kHeat = 0.15;
  for (int i = 0; Vessel& vessel : subproblem.problem.vessels) {
    const Placement own = subproblem.plan[i++];
    vessel.safe = vessel.is_pinned() ? std::optional(own) : std::nullopt;
  }
  subproblem.plan = first_plan(subproblem.problem, stop);
  subproblem.plan = beam(subproblem, kBeamShare * work, random, stop);
  return anneal(subproblem.problem, subproblem.plan, kHeat, (1 - kBeamShare) * work, random, stop);
}

}  // namespace bap
