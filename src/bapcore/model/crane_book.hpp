#pragma once

#include <span>

#include <cstdint>
#include <span>

#include "model/moving_cranes.hpp"

namespace bap {

// Who has how many cranes in each period. It leaves open which ones: pushing all runs to the low
// end, and all to the high end, shows exactly whether they can be numbered, and what room is left.
class CraneBook {
 public:
  // Where a vessel lies, as far as the cranes care.
  struct Site {
    const CraneWork* work;
    Position twice_middle;
    int first_crane, beyond_crane;  // those that reach it

    Site(const CraneWork& own, Position position);
  };

  // It is only asked about the times from `from` on.
  CraneBook(const MovingCranes& cranes, Time from, std::span<const CraneBooking> bookings = {});

  void add(int vessel, const Site& site, Time begin, Time end, const Counts& counts);
  void remove(int vessel, Time begin, Time end);

  // The most cranes that a further vessel can have throughout this part of one period.
  int room(const Site& site, Time begin, Time end);
  // Whether it can have these counts, from one time until the other.
  bool has_room(const Site& site, Time begin, Time end, const Counts& counts);

  // Whether all runs can be numbered between these times.
  bool is_sound(Time begin, Time end);

  // Fixes a vessel's runs for good, in as few spells as the others allow, and each as near to
  // `home` as can be. Vessels must come in their order along the axis.
  void number(int vessel, Time begin, Time end, double home, std::vector<Spell>& spells);

  double effort() const { return effort_; }

 private:
  struct Run {
    int vessel;  // -1 for idle cranes
    const CraneWork* work;
    Position twice_middle;
    Time begin, end;
    int count;
    int least, most;      // that its first crane may be by itself
    int lowest, highest;  // and beside the others

    bool meets(Time from, Time until) const { return begin < until && from < end; }
  };
  struct Period {
    std::vector<Run> runs;  // in order along the axis
    std::vector<IdleCranes> out;
    bool is_loaded = false, is_packed = true, is_sound = true;

    bool is_out(int first, int count, Time begin, Time end) const;
  };

  Period& period(int number);
  Period& packed(int number);
  static void insert(Period& period, const Run& run);
  int gangs_left(const Period& period, int pool, Time begin, Time end) const;

  const MovingCranes& cranes_;
  const Time from_;
  std::vector<IdleCranes> idle_;
  std::vector<Period> periods_;  // from that of `from_`
  const int first_period_;
  double effort_ = 0;
};

}  // namespace bap
