#include "improve/event_list.hpp"

#include <cmath>
#include <utility>

#include "improve/serial_scheme.hpp"
#include "model/cooling.hpp"
#include "model/validity.hpp"

namespace bap {
namespace {

using Place = SerialScheme::PlaceKeeping;

struct EventTuning {
  int moves_per_start = 6;     // that are tried from one place of the list; half as many at an end
  int furthest_jump = 8;       // in events or in starts; near ones are likelier
  int furthest_shift = 16;     // in events
  double sort_chance = 0.05;   // that a shift puts all between in order of time instead
  double shift_chance = 0.25;  // at a start: that only one event moves in the list
  double place_chance = 0.15;  // that only its place changes
  double light_chance = 0.5;   // that those who follow may take better places
  double hopeless_rise = 0.5;  // a replay is given up this far beyond what could be accepted
  double cooling = 0.05;       // the last heat, as a share of the first
  Work move_work = 0.4;
};
constexpr EventTuning kEvents;

// Runs along the list and tries moves that begin at the place that it has reached, so that the
// scheme always holds all that comes before.
class EventAnnealer {
 public:
  EventAnnealer(const Problem& problem, Random& random)
      : problem_(problem),
        random_(random),
        scheme_(problem, random),
        events_(2 * problem.size()),
        scale_(problem.stay_cost()),
        is_terminal_(problem.is_terminal()),
        times_(events_),
        costs_(problem.size()),
        first_to_come_(events_ + 1, kNever),
        reach_(2 * problem.coupling->reach) {
    for (const Link& link : problem.links) {
      if (link.from != Link::kTimeZero) reach_ = std::max(reach_, link.lag);
    }
    for (const Vessel& vessel : problem.vessels) {
      moored_ += vessel.is_moored();
      for (const Anchor anchor : {Anchor::kStart, Anchor::kEnd}) {
        double moment = 0, length = 0;
        for (const Use& use : vessel.modes[0].uses) {
          if (use.anchor != anchor) continue;
          moment += (use.from + use.to) / 2.0 * (use.to - use.from);
          length += use.to - use.from;
        }
        leads_.push_back(length > 0 ? moment / length : 0);
      }
    }
  }

  Plan run(Plan best, double heat, Work work, Stop& stop) {
    Cooling cooling(problem_, problem_.cost(best), {heat, kEvents.cooling * heat}, work, random_,
                    stop);
    if (!load(best, stop)) return best;
    const auto goes_on = [&] { return cooling.goes_on(work_ + scheme_.work()); };
    while (goes_on()) {
      scheme_.clear();
      for (int k = 0; k < events_; ++k) {
        scheme_.save();
        const int moves = kEvents.moves_per_start / (1 + is_end(list_[k]));
        const bool is_open =
            k >= moored_ && !(is_end(list_[k]) && scheme_.is_followed(vessel_of(list_[k])));
        for (int move = 0; move < moves && is_open; ++move) {
          if (cooling.improves(cost_)) best = plan_;
          if (!goes_on()) return best;
          try_move(k, cooling.tolerance());
        }
        scheme_.repeat(list_[k], times_[list_[k]]);
      }
      work_ += kEvents.move_work;
      replay_all(by_time());
    }
    return best;
  }

 private:
  // When the event has its resources, on average. A vessel comes in before it moors.
  double turn_of(int event, Time time) const { return time + leads_[event]; }

  // Vessels that have moored come first, since they can give way to nobody.
  std::vector<int> by_time(bool with_leads = true) const {
    return order_by(events_, [&](int event) {
      const bool is_fact = !is_end(event) && problem_.vessels[vessel_of(event)].is_moored();
      return is_fact ? -kNever : with_leads ? turn_of(event, times_[event]) : times_[event];
    });
  }

  // The events in order of time need not give the plan again: one may take an earlier chance that
  // spoils another's. They are then held to their times, and let go one by one.
  bool load(const Plan& plan, Stop& stop) {
    scheme_.plan = plan_ = plan;
    for (int i = 0; i < problem_.size(); ++i) {
      times_[start_event(i)] = plan[i].start;
      times_[end_event(i)] = problem_.vessels[i].box(plan[i]).end;
    }
    cost_ = problem_.cost(plan);
    if (replay_all(by_time())) return true;
    scheme_.floors = times_;
    if (!replay_all(by_time()) && !replay_all(by_time(false))) return false;
    for (int event = 0; event < events_ && !stop.due(); ++event) {
      const Time floor = std::exchange(scheme_.floors[event], 0);
      if (!replay_all(std::vector(list_))) scheme_.floors[event] = floor;
    }
    return true;
  }

  // Takes this list if its plan is no dearer.
  bool replay_all(const std::vector<int>& list) {
    scheme_.clear();
    std::ranges::fill(scheme_.keeping, Place::kFirm);
    const bool gains = std::ranges::all_of(list, [&](int event) { return scheme_.place(event); }) &&
                       problem_.cost(scheme_.plan) < problem_.scale.just_above(cost_);
    if (gains) {
      list_.resize(events_);
      accept(0);
      cost_ = problem_.cost(plan_);
    }
    scheme_.plan = plan_;
    return gains;
  }

  // The scheme's events from place `first` on. They are those that the list has in their places.
  void accept(int first) {
    const std::span<const int> placed = scheme_.order();
    for (int k = first; k < std::ssize(placed); ++k) {
      const int event = list_[k] = placed[k], i = vessel_of(event);
      times_[event] = scheme_.time(event);
      if (!scheme_.is_placed(end_event(i))) scheme_.plan[i].hold = plan_[i].hold;
      costs_[i] = problem_.vessels[i].cost(plan_[i] = scheme_.plan[i]);
    }
    for (int k = events_ - 1; k >= 0; --k)
      first_to_come_[k] = std::min(first_to_come_[k + 1], times_[list_[k]]);
    BAP_ASSERT(fits(problem_, plan_));
  }

  int jump() { return 1 + random_.below(1 + random_.below(kEvents.furthest_jump)); }

  // The place of a later start: one of the next, or the next at this vessel's part of the quay.
  int partner_of(int k) {
    const Box own = problem_.vessels[vessel_of(list_[k])].box(plan_[vessel_of(list_[k])]);
    const bool is_successor = random_.next() & 1;
    int skips = is_successor ? 1 + random_.below(4) / 3 : jump();
    while (++k < events_) {
      const int i = vessel_of(list_[k]);
      if (is_end(list_[k])) continue;
      const Position low = plan_[i].position;
      const bool meets = low < own.high && own.low < low + scheme_.mode(i).length;
      if ((meets || !is_successor) && --skips == 0) break;
    }
    return k;
  }

  // Changes trial_ from place k on, and returns the last place that it has changed.
  int propose(int k) {
    const auto at = [&](int place) { return trial_.begin() + place; };
    const auto shift = [&](int last, bool later) {
      std::rotate(at(k), later ? at(k + 1) : at(last), at(last + 1));
    };
    const double kind = random_.unit();
    const int a = vessel_of(list_[k]);
    if (is_end(list_[k]) || kind < kEvents.shift_chance) {
      const int last =
          std::min(events_ - 1, k + 1 + random_.below(1 + random_.below(kEvents.furthest_shift)));
      if (random_.unit() < kEvents.sort_chance) {
        const auto turn = [&](int event) {
          return std::pair(turn_of(event, times_[event]), event);
        };
        std::ranges::sort(at(k), at(last + 1), {}, turn);
        return last;
      }
      shift(last, random_.next() & 1);
      return last;
    }
    const int last = partner_of(k);
    moved_.push_back(a);
    if (kind > 1 - kEvents.place_chance || last == events_) {
      scheme_.keeping[a] = Place::kRandom;
      return k;
    }
    const int b = vessel_of(list_[last]), way = random_.below(4);
    if (way < 2) {  // one goes before the other, perhaps to another place
      shift(last, way == 0);
      moved_[0] = way == 0 ? a : b;
      if (random_.next() & 1) scheme_.keeping[moved_[0]] = Place::kRandom;
      return last;
    }
    std::swap(*at(k), *at(last));
    moved_.push_back(b);
    if (way == 2 && random_.next() & 1) return last;
    // Each takes the other's low end, or its high end.
    const Position longer =
        random_.next() & 1 ? scheme_.mode(a).length - scheme_.mode(b).length : 0;
    scheme_.plan[a].position = plan_[b].position - longer;
    scheme_.plan[b].position = plan_[a].position + longer;
    std::swap(scheme_.plan[a].crane, scheme_.plan[b].crane);
    scheme_.keeping[a] = scheme_.keeping[b] = Place::kNear;
    return last;
  }

  // A vessel that was moved leaves when it is ready, wherever its end stands in the list.
  bool place_next(int event) {
    for (const int i : moved_) {
      if (event == end_event(i)) return true;
    }
    for (const int i : moved_) {
      if (scheme_.is_placed(start_event(i)) && !scheme_.is_placed(end_event(i)) &&
          turn_of(end_event(i), scheme_.mode(i).end(scheme_.plan[i].start)) <=
              turn_of(event, times_[event]) &&
          !scheme_.place(end_event(i)))
        return false;
    }
    return scheme_.place(event);
  }

  // Replays trial_ until nothing that follows can be affected. Returns by how much the vessels'
  // costs rise, which is infinite if it fails or is given up.
  Cost replay(int first, int last, Cost hopeless) {
    Cost rise = 0;
    Time changed_until = -kNever;
    int seen = first, unsettled = 0;  // the vessels that have started otherwise, and not yet ended
    for (int k = first; k <= events_; ++k) {
      const auto leaves = [&](int i) { return scheme_.place(end_event(i)); };
      if (k < events_ ? !place_next(trial_[k]) : !std::ranges::all_of(moved_, leaves)) break;
      for (; seen < std::ssize(scheme_.order()); ++seen) {
        const int event = scheme_.order()[seen], i = vessel_of(event);
        const Placement now = scheme_.plan[i], before = plan_[i];
        const bool differs = now.start != before.start || now.position != before.position ||
                             now.mode != before.mode || now.crane != before.crane;
        if (differs || scheme_.time(event) != times_[event])
          changed_until = std::max({changed_until, scheme_.time(event), times_[event]});
        const Vessel& vessel = problem_.vessels[i];
        if (differs) {
          // Until its end is known, it is taken to be held as long as before.
          const Cost guess = vessel.cost({now.start, now.position, now.mode, 0, before.hold});
          rise += is_end(event) ? vessel.cost(now) - guess : guess - costs_[i];
          unsettled += is_end(event) ? -1 : 1;
        } else if (is_end(event) && now.hold != before.hold) {
          rise += vessel.cost(now) - costs_[i];
        }
      }
      if (seen == events_) return rise;
      if (k < last) continue;
      if (rise > hopeless) break;
      const auto is_replayed = [&](int event) { return scheme_.is_placed(event); };
      // What a hold needs is booked only with its end, and may have been taken meanwhile.
      const auto books_hold = [&](int i) {
        return plan_[i].hold > 0 &&
               std::ranges::count(scheme_.mode(i).uses, Anchor::kStay, &Use::anchor);
      };
      if (unsettled == 0 && changed_until + reach_ <= first_to_come_[seen] &&
          std::all_of(list_.begin() + first, list_.begin() + seen, is_replayed) &&
          std::ranges::none_of(scheme_.alongside(), books_hold))
        return rise;
    }
    return kInfiniteCost;
  }

  Cost makespan_rise() const {
    Time before = 0, after = 0;
    for (int event = 0; problem_.makespan_rate > 0 && event < events_; ++event) {
      before = std::max(before, times_[event]);
      after = std::max(after, scheme_.is_placed(event) ? scheme_.time(event) : times_[event]);
    }
    return problem_.makespan_cost(after) - problem_.makespan_cost(before);
  }

  // Makes one random move from place k on, and keeps it if the cost rises by at most `tolerance`.
  void try_move(int k, Cost tolerance) {
    work_ += kEvents.move_work;
    trial_ = list_;
    moved_.clear();
    const bool is_light = !is_terminal_ && random_.unit() < kEvents.light_chance;
    std::ranges::fill(scheme_.keeping, is_light ? Place::kLight : Place::kFirm);
    const int last = propose(k);
    for (const int i : moved_) scheme_.floors[start_event(i)] = scheme_.floors[end_event(i)] = 0;
    scheme_.floors[trial_[k]] = 0;
    Cost rise = replay(k, last, tolerance + kEvents.hopeless_rise * scale_);
    if (rise < kInfiniteCost && (rise += makespan_rise()) <= tolerance) {
      accept(k);
      cost_ = problem_.cost(plan_);
    }
    scheme_.restore();
    scheme_.plan = plan_;
  }

  const Problem& problem_;
  Random& random_;
  SerialScheme scheme_;
  const int events_;
  const Cost scale_;  // what it costs one vessel to wait one stay
  const bool is_terminal_;
  int moored_ = 0;
  std::vector<double> leads_;  // by event

  // The plan in hand.
  std::vector<int> list_;
  std::vector<Time> times_;  // by event
  Plan plan_;
  std::vector<Cost> costs_;  // by vessel
  Cost cost_ = 0;
  std::vector<Time> first_to_come_;  // of the times from each place of the list on

  Time reach_;  // events that are further apart cannot conflict
  std::vector<int> trial_, moved_;
  Work work_ = 0;
};

// The serial scheme starts every vessel as soon as it can, even if it must then pay for a hold.
Plan with_last_starts(const Problem& problem, Plan plan) {
  Traffic traffic(problem);
  for (int i = 0; i < problem.size(); ++i) traffic.insert(i, plan[i]);
  for (int i = 0; i < problem.size(); ++i) {
    const Mode& mode = problem.vessels[i].modes[plan[i].mode];
    if (mode.hold_surcharge == 0) continue;
    traffic.remove(i, plan[i]);
    traffic.insert(i, plan[i] = traffic.last_start(i, mode, plan[i]));
  }
  return plan;
}

}  // namespace

Plan anneal_events(const Problem& problem, Plan plan, double heat, Work work, Random& random,
                   Stop& stop) {
  Problem regular = problem;
  for (Vessel& vessel : regular.vessels) {
    for (Mode& mode : vessel.modes) mode.hold_surcharge = 0;
  }
  return with_last_starts(problem,
                          EventAnnealer(regular, random).run(std::move(plan), heat, work, stop));
}

}  // namespace bap
