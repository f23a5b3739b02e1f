#pragma once

#include <optional>

#include "simulation/crane_dealer.hpp"
#include "simulation/guide.hpp"
#include "simulation/rules.hpp"
#include "state/traffic.hpp"
#include "support/stop.hpp"

namespace bap::simulation {

struct MooringOrder {
  int vessel;
  Placement placement;

  bool operator==(const MooringOrder&) const = default;
};

// A vessel alongside, as far as the port knows of it.
struct Stay {
  Box box;  // until its expected end
  int vessel;
  const Mode* mode;
  enum Stage : char { kWorking, kReady, kLeaving } stage = kWorking;  // the last has booked its end
};

// Plays one future, event by event. A player decides who moors; each vessel leaves by itself, as
// soon as its work is done and the rules allow.
//
// Invariant: the future is private. All that a player can ask for follows from the estimates and
// from what has happened until now(). Time is that at the berth, so with a channel the end of a
// vessel's work is known one passage ahead.
//
// A vessel moors only where its estimated stay keeps every rule. If it then overstays into a
// closure, an outage or a smaller pool, it is not moved. That is a miss, like that of a limit.
class Playout {
 public:
  static constexpr Time kNotYet = -kNever;

  explicit Playout(const Rules& rules);

  // The vessels in `committed` set off at once, and moor as soon as their places are free.
  void begin(const Future& future, std::span<const MooringOrder> committed = {});
  // Goes on to the next event. False once all have left.
  bool advance();

  const Rules& rules;
  const Guide* guide = nullptr;  // for the holds of departures, and for moving cranes

  Time now() const { return now_; }
  // Nothing has happened for very long, and nothing will unless a vessel moors.
  bool is_stalled() const;
  std::span<const Stay> alongside() const { return alongside_; }  // in order of their low ends
  std::span<const int> waiting() const { return waiting_; }       // in order of arrival
  bool has_arrived(int vessel) const { return arrivals_[vessel] != kNotYet; }
  bool has_moored(int vessel) const { return plan_[vessel].start != kNotYet; }
  Time arrival(int vessel) const { return arrivals_[vessel]; }
  const Placement& placement(int vessel) const { return plan_[vessel]; }
  Time end(int vessel) const { return ends_[vessel]; }  // once it is booked
  Time ready(int vessel) const { return readies_[vessel]; }
  double work_left(int vessel) const;  // of its moving cranes, by the estimate
  std::span<const int> departed() const { return departed_; }  // in order

  // These three ask to be woken when their answer may change without any vessel's moving.
  // Whether its calendar, links and resources let the vessel start now in that mode.
  bool may_start(int vessel, int mode);
  // Whether it also has room at that place.
  bool may_moor(const MooringOrder& mooring);
  bool has_cranes(const Mode& mode, Position position);
  void wake_at(Time time) { wake_ = std::min(wake_, time); }

  void moor(const MooringOrder& mooring);

  // Once all have left.
  Cost cost(bool with_misses) const;
  int misses() const;

  Work work = 0;  // players add theirs

 private:
  Time first_linked(int event) const;
  bool has_stay_resources(const Mode& mode);
  bool has_overrun(int vessel) const;
  void enter(const MooringOrder& mooring);
  void serve_stays();
  bool book_departure(Stay& stay, bool ignores_links);
  void deal(const Stay& stay, int most);
  void deal_spare_cranes();
  Time next_event() const;

  const Future* future_ = nullptr;
  std::vector<int> to_come_;  // the last comes first
  std::vector<Time> next_;    // by vessel alongside: its next event
  std::vector<CraneJob> jobs_;

  Time now_ = 0, wake_ = kNever, last_news_ = 0;
  std::vector<Stay> alongside_;
  std::vector<int> waiting_, departed_;
  std::vector<MooringOrder> committed_;
  Plan plan_;
  std::vector<Time> arrivals_, readies_, ends_;
  std::vector<char> is_committed_;
  int broken_links_ = 0;
  std::optional<Traffic> traffic_;
  std::optional<CraneDealer> dealer_;
};

}  // namespace bap::simulation
