#pragma once

#include <span>
#include <vector>

#include "beam/level.hpp"
#include "beam/pinned_load.hpp"
#include "support/stop.hpp"

namespace bap::beam {

struct Candidate {
  double score;
  Move move;

  bool operator<(const Candidate& other) const { return score < other.score; }
};

// Finds the best moves from a level. A move moors one more vessel in a gap of a node's lineup, as
// early as it can. Its score is the Lagrangian bound on the finished plan, up to a constant, plus a
// penalty for an untidy lineup.
//
// Invariant: no move starts before its node's last start. The penalty is never negative, so a move
// whose bound alone misses the cutoff is dropped before its lineup is made.
class Expander {
 public:
  explicit Expander(const Setting& setting);

  // The best first, valid until the next call. None if stopped.
  std::span<const Candidate> best_moves(const Level& level, Stop& stop);

 private:
  // A way of a vessel that is yet to start, and the first start that it could have.
  struct Waiting {
    int way;
    Time earliest;
    bool last;  // of its vessel's
  };
  struct StartScore {
    Time start;
    double score;
  };

  // The next vessel must start before `usual`, or if its start is fixed, before `fixed`.
  struct Horizon {
    Time usual = kNever, fixed = kNever;

    Time of(const Mode& mode) const { return mode.latest == mode.release ? fixed : usual; }
  };

  template <bool kPlain>
  void expand(const Node& node, Lineup lineup, int index);
  template <bool kPlain>
  Horizon list_moorings(const Node& node, Lineup lineup);
  template <bool kPlain>
  Time list_moorings_of(int way, Horizon horizon, bool its_turn);
  double total(const Waiting& waiting, Time start) const;
  template <bool kPlain>
  double regret(int first_waiting, Time start) const;
  template <bool kPlain>
  double score_of_start(Lineup lineup, Time start) const;
  double fragmentation(Lineup lineup, Time now) const;
  void drop_worst_candidates();

  const Setting& setting_;
  const bool plain_;  // each vessel is one plain way, which the code for kPlain relies on
  const Time reach_;
  const double roughness_, idle_price_;
  const Time fixed_reach_;
  PinnedLoad pinned_load_;
  bool has_limits_ = false;    // some way has a latest start
  std::vector<char> limited_;  // for each vessel, whether one of its ways has
  const int most_candidates_, too_many_candidates_;
  Position shortest_ = kNever;
  std::vector<int> goes_after_;  // for each vessel, one of its shape that must start first, or -1

  std::vector<Candidate> candidates_;
  double cutoff_ = kInfiniteCost;  // a move must score less to be a candidate

  double effort_ = 0;  // since the clock was last looked at

  // Working space for the node in hand.
  bool is_clear_ = false;  // of obstacles, from its last start on
  std::vector<Gap> gaps_;
  std::vector<StartScore> start_scores_;
  std::vector<Mooring> moorings_;
  std::vector<Waiting> waiting_;
  std::vector<int> first_waiting_;  // by vessel
  std::vector<Box> boxes_;
  std::vector<Moored> scratch_;
};

}  // namespace bap::beam
