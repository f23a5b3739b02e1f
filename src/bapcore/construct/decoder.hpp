#pragma once

#include "construct/berth_diary.hpp"
#include "construct/occupancy.hpp"
#include "model/problem.hpp"
#include "state/insertion.hpp"
#include "support/stop.hpp"

namespace bap {

struct Score {
  Cost delay;
  Time end;
};

// Algorithm 1 of the paper: each vessel in turn takes the first start at which it fits, and the
// lowest position then; of several modes, the one in which that costs least. Vessels pinned in time
// go first. Should the order make any vessel miss, all the limited ones take their safe placements,
// if they have them. At a terminal, a vessel takes its cheapest placement, be that later. In a
// coupled problem it leaves at its first chance, and its predecessors by links go before it.
class Decoder {
 public:
  // It gives up on an order that is on course to take more than `most_work`.
  Decoder(const Problem& problem, Stop& stop, Work most_work = kInfiniteCost);

  // Fills `plan`; returns false if it is stopped part way, or gives up.
  bool decode(std::span<const int> order, Plan& plan, Stop& stop);

  // The same without the plan. It drops the order as soon as the delay passes the cutoff,
  // and the delay is then infinite.
  std::optional<Score> score(std::span<const int> order, Cost cutoff, Stop& stop);

  // Of the last order, which must have been placed whole.
  Plan plan() const;

 private:
  enum class Outcome { kPlaced, kMissed, kTooDear, kStopped };

  void clear();
  void take(int vessel, Placement placement);
  Outcome place_all(std::span<const int> order, Pacer& pacer);
  Outcome place_around_the_safe(std::span<const int> order, Pacer& pacer);
  Outcome place(int vessel, std::span<const int> placed, Pacer& pacer);
  Time first_hope(std::span<const int> placed, const Mode& mode) const;

  const Problem& problem_;
  const Work most_work_;
  std::vector<char> pinned_;
  std::vector<Cost> cost_before_missing_;  // by vessel
  const bool has_pins_;
  const std::vector<int> limited_;
  Precedence precedence_;
  bool safe_;  // there are limited vessels, and all have safe placements
  const Occupancy empty_;
  Occupancy occupancy_;
  // In its stead at named berths; and at a terminal, or if coupled.
  std::optional<BerthDiary> diary_;
  struct General {
    explicit General(const Problem& problem) : plan(problem), inserter(plan, Random(0)) {}
    PartialPlan plan;
    Inserter inserter;
  };
  std::unique_ptr<General> general_;
  const bool usable_;  // it was not stopped while taking the obstacles in

  // The order in hand.
  int placed_ = 0;
  Cost cutoff_ = 0;
  Score score_{};
  Plan plan_;
  std::vector<int> turns_;
};

// An upper limit on the bytes that decoding takes, and the most that it may take.
inline constexpr double kMostDecoderBytes = 5e8;
double decoder_memory(const Problem& problem);

// Decodes an order of the whole problem, one independent quay at a time.
std::optional<Plan> decode(const Problem& problem, std::span<const int> order, Stop& stop);

}  // namespace bap
