#pragma once

#include <span>
#include <vector>

#include "model/problem.hpp"

namespace bap {

// The events placed so far in a coupled problem: what they have booked, and whom they hold up. It
// knows nothing of the quay. It is quickest if events come roughly in order of time.
class Traffic {
 public:
  static constexpr Time kAbsent = -kNever;

  explicit Traffic(const Problem& problem);

  Time time(int event) const { return times_[event]; }
  std::span<const Link> links_into(int event) const { return into_[event]; }

  // The first start from a time on that the calendar, the links and the resources allow, if the
  // vessel can then leave as soon as it is ready.
  Time first_start(int vessel, const Mode& mode, Time from);
  // The first end from a time on for that start; kNever if it cannot stay so long.
  Time first_end(int vessel, const Mode& mode, Time start, Time from);
  // The first start from a time on that has an end, and the hold for that. The start is kNever if
  // it would leave too late for a vessel that is linked to it.
  Placement first_stay(int vessel, const Mode& mode, Time from);
  // The same end with the last start that has it.
  Placement last_start(int vessel, const Mode& mode, Placement placement);

  void moor(int vessel, const Mode& mode, Time start);
  void leave(int vessel, const Mode& mode, Time end);
  void add(int vessel, Placement placement);

  // What those three have placed is taken back in reverse order.
  std::size_t mark() const { return placed_.size(); }
  void undo(std::size_t mark);

  // These are for vessels that come and go in any order.
  void insert(int vessel, Placement placement);
  void remove(int vessel, Placement placement);
  void remove_all();

  // The bookings that it has looked for or at.
  double effort() const { return static_cast<double>(effort_); }

 private:
  struct Entry {
    Time begin, end;
    int amount, event;
    Time last_end;  // of this one and all before it
  };
  struct Ledger {
    std::vector<Entry> booked;  // in the order of placing
    std::vector<Entry> sorted;  // the problem's own and those inserted, in order of begin
    const Resource* pool;       // none if any two bookings that meet conflict, or opposite ones do
    bool one_way;
    int least_capacity;
  };
  struct Placed {
    int event;
    const Mode* mode;
  };

  template <class Visit>
  void for_each_near(const Booking& booking, Visit visit);
  Time first_free(const Booking& booking);
  Time first_in_pool(const Booking& booking, const Resource& pool);
  Time linked_time(int event) const;
  Time last_end(int vessel) const;
  Time free_to_hold(const Mode& mode, Time start, Time end);
  Time free_to_leave(int vessel, const Mode& mode, Time start, Time from);
  static void mend_last_ends(std::vector<Entry>& entries, std::vector<Entry>::iterator from);
  void book(const Booking& booking, int event);

  const Problem& problem_;
  std::vector<Ledger> ledgers_;  // by resource
  std::vector<std::vector<Link>> into_, out_of_;
  std::vector<Time> times_;  // by event
  std::vector<Placed> placed_;
  std::vector<Entry> meeting_;  // working space
  std::int64_t effort_ = 0;
};

// Who must be placed before whom, by the links.
class Precedence {
 public:
  explicit Precedence(const Problem& problem);

  // The same order, but with each vessel's predecessors brought forward to just before it. The
  // answer holds until the next call.
  std::span<const int> with_predecessors_first(std::span<const int> order);

 private:
  std::vector<std::vector<int>> predecessors_;  // by vessel; empty if there are no links
  std::vector<int> result_;
  std::vector<std::pair<int, std::size_t>> waiting_;  // a vessel, and its predecessors not yet seen
  std::vector<char> met_;
};

inline std::vector<int> with_predecessors_first(const Problem& problem,
                                                std::span<const int> order) {
  Precedence precedence(problem);
  const std::span<const int> turns = precedence.with_predecessors_first(order);
  return {turns.begin(), turns.end()};
}

}  // namespace bap
