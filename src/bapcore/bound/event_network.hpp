#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"
#include "support/stop.hpp"

namespace bap {

// What branch and bound has decided in a coupled problem about the times between events. It keeps
// every start and end of the search's plan at the first time that those decisions allow.
class EventNetwork {
 public:
  static constexpr int kZero = -1;  // an event at time 0, which cannot move
  using Trail = std::vector<std::pair<std::int32_t*, std::int32_t>>;

  // The event `to` comes at least `lag` after the event `from`.
  struct Remedy {
    int from, to;
    Time lag;
  };

  // It changes the plan through the trail. `limits` has each vessel's last start.
  EventNetwork(const Problem& problem, Plan& plan, const Plan& limits,
               const std::vector<const Mode*>& modes, Trail& trail);

  Time time(int event) const;

  // These return false if no plan is left. A link must be taken back even then.
  bool delay(int event, Time time);
  bool link(int from, int to, Time lag);
  void unlink();

  // For some bookings that cannot all be at once: their vessels, which are none if there are
  // no such bookings, and all the ways to part them, the least harmful first.
  std::vector<Remedy> remedies(std::vector<int>& vessels, Work& work);

  // What the vessels that can only lie at one and the same position must still lose to each other.
  // It leaves out the `undecided`, whose mode may yet be another.
  Cost cost_of_queues(std::span<const char> undecided, Work& work);

  // After remedies(): what the vessels must still lose to part their passages. It adds up pairs
  // that share no vessel, and likewise leaves out the `undecided`.
  Cost cost_of_parting(std::span<const char> undecided);

  // Whether it has returned false without proof, for a push that went on too long.
  bool gave_up() const { return gave_up_; }

 private:
  // A booking, whose begin and end are so far from two events.
  struct Job {
    Time begin, end;
    int amount, begin_event, end_event;
  };

  bool push(int event, Time time, int source, std::int64_t lags, int depth);
  void list_jobs();
  Cost cost_of_delay(int event, Time delay) const;
  void find_conflict(int resource, Time& worst);

  const Problem& problem_;
  Plan& plan_;
  const Plan& limits_;
  const std::vector<const Mode*>& modes_;
  Trail& trail_;
  std::vector<std::vector<Remedy>> out_;        // by event
  std::vector<Time> last_;                      // by event, from the links to kZero
  std::vector<std::pair<Remedy, Time>> links_;  // in order, with the last time that each replaced
  std::vector<std::vector<Job>> fixed_, jobs_;  // by resource; the first also has its shortages
  std::vector<int> capacities_;
  std::vector<Job> active_, conflict_;
  std::vector<std::tuple<Cost, int, int>> pairs_;  // working space, like those that follow
  std::vector<char> is_paired_;
  std::vector<std::tuple<Position, Time, int>> queued_;
  std::vector<std::int64_t> rests_;
  bool gave_up_ = false;
};

}  // namespace bap
