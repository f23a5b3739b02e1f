#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/obstacles.hpp"
#include "terminal/price_tables.hpp"
#include "terminal/row.hpp"

namespace bap::terminal {

// A state chooses among so many vessels, from the first that it has not placed: one for each bit.
inline constexpr int kChoices = 64;

// A partial plan, whose vessels were placed in order of start.
struct State {
  Cost settled = 0;  // its cost without its row's, less the least totals of its vessels

  std::uint64_t placed = 0;  // bit k: vessel base + k
  int base = 0;              // the first vessel that it has not placed
  int first = 0, count = 0;  // its row in the level's pool
  Time now = 0, end = 0;     // its last start and last departure
};

struct Move {
  double score;
  int parent;
  Entry entry;

  bool operator<(const Move& other) const { return score < other.score; }
};

// Lists the moves from a state. A move moors a vessel in a gap, as soon as that has opened. Its
// score is the Lagrangian estimate of the finished plan, up to a constant, in which a waiting
// vessel counts more if the state's own gaps have only dear places for it.
class Expander {
 public:
  // The quay may stay idle for `reach` after the moment that suits some vessel best.
  Expander(const Problem& problem, const beam::Ways& ways, const Obstacles& obstacles,
           const RowPriceTables& tables, Time reach)
      : problem_(problem), ways_(ways), obstacles_(obstacles), tables_(tables), reach_(reach) {
    for (const Vessel& vessel : problem.vessels) latest_.push_back(vessel.latest());
  }

  // Adds those that score below the cutoff.
  void list(const State& state, std::span<const Member> row, int parent, double cutoff,
            std::vector<Move>& moves);

  // The gaps and offers that it has looked at.
  double effort() const { return effort_; }

 private:
  // A time in which nothing leaves.
  struct Interval {
    Time begin, end;
    bool obstacle_ends;  // with it
    Row row;
    RowOptimum optimum;
    std::vector<Time> opens;  // for each gap, since when it is as it is
    double rise;              // of the state's cost by merged hinges; else 0
  };
  struct Offer {
    Entry entry;
    int interval;
    double total;  // the vessel's cost and rent, and what it costs to push the others
  };
  struct Waiting {
    int vessel;
    double total;
  };

  void begin(const State& state, std::span<const Member> row);
  const Interval& interval(int index);
  void end_interval(Interval& interval);
  Time weigh_vessel(int vessel, Time horizon);
  void weigh_gap(int way, Time start, int interval, int gap);
  void weigh_range(Entry entry, int interval);
  double score_of_start(const Interval& interval, Time start);

  const Problem& problem_;
  const beam::Ways& ways_;
  const Obstacles& obstacles_;
  const RowPriceTables& tables_;
  const Time reach_;
  std::vector<Time> latest_;  // by vessel
  double effort_ = 0;

  // Working space for the state in hand.
  std::vector<Interval> intervals_;
  int interval_count_ = 0;
  std::vector<Offer> offers_;
  std::vector<Waiting> waiting_;
  std::vector<std::pair<Time, double>> start_scores_;
  std::vector<Box> boxes_;
};

}  // namespace bap::terminal
