#include "simulation/record.hpp"

namespace bap::simulation {
namespace {

// Finds out whom each wait goes back to.
class Blame {
 public:
  Blame(const Player& player, const Guide* plan)
      : player_(player), playout_(player.playout), plan_(plan) {}

  void record(const Future& future, std::span<Record> records) {
    roots_.assign(records.size(), -1);
    const std::span<const int> departed = playout_.departed();
    // Whoever held a vessel up at its place has left before it.
    for (std::size_t k = 0; k < departed.size(); ++k) {
      const int i = departed[k];
      const Placement own = playout_.placement(i);
      const Placement planned =
          plan_ && plan_->entries[i].is_planned ? plan_->entries[i].placement : own;
      const Mode& mode = playout_.rules.vessel(i).modes[planned.mode];
      const Time arrival = future.arrivals[i], overrun = future.overruns[i];
      const Time alone = mode.first_start(std::max(arrival, playout_.rules.situation.opening));
      const Time start_alone = mode.moored ? own.start : alone, duration = mode.duration + overrun;
      const int holder = holder_of(i, departed.first(k), std::max(start_alone, planned.start));
      const int cause =
          holder < 0 || roots_[holder] < 0 || roots_[holder] == i ? holder : roots_[holder];
      const Time own_delay = std::max(0, start_alone - planned.start) + std::max(0, overrun);
      const Time delay = playout_.end(i) - mode.box(planned).end;
      roots_[i] = 2 * own_delay < delay ? cause : -1;
      records[i] = {
          arrival,
          overrun,
          own.start,
          playout_.end(i),
          own.position,
          playout_.rules.vessel(i).modes[own.mode].cranes,
          own.crane,
          start_alone,
          mode.exits ? mode.exits->first_end(start_alone, duration) : start_alone + duration,
          cause};
    }
  }

 private:
  Box box_of(int i) const { return playout_.rules.vessel(i).box(playout_.placement(i)); }

  // The last to leave its place while it waited; or the one whose turn came first; or the last that
  // left anywhere, and so had its cranes or the channel; or the one that it had to stay on for.
  int holder_of(int vessel, std::span<const int> departed, Time due) const {
    const Box box = box_of(vessel);
    int elsewhere = -1;
    for (auto other = departed.rbegin(); box.begin > due && other != departed.rend(); ++other) {
      const Time end = playout_.end(*other);
      if (end <= due) break;
      if (end > box.begin) continue;
      if (box.clashes_in_place(box_of(*other))) return *other;
      if (elsewhere < 0) elsewhere = *other;
    }
    for (const int event : {start_event(vessel), end_event(vessel)}) {
      for (const auto& [from, to, lag] : playout_.rules.links_into[event]) {
        const Time time = is_end(event) ? playout_.end(vessel) : box.begin;
        if (from != Link::kTimeZero && playout_.end(from) + lag >= time) return from;
      }
    }
    return player_.awaited(vessel) >= 0 && box.begin > due ? player_.awaited(vessel) : elsewhere;
  }

  const Player& player_;
  const Playout& playout_;
  const Guide* const plan_;
  std::vector<int> roots_;  // by vessel: another one, if most of its delay goes back to that
};

}  // namespace

void record_outcome(const Player& player, const Guide* plan, const Future& future,
                    std::span<Record> records) {
  Blame(player, plan).record(future, records);
}

}  // namespace bap::simulation
