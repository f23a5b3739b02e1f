#pragma once

#include "construct/occupancy.hpp"
#include "model/problem.hpp"
#include "state/insertion.hpp"
#include "support/stop.hpp"

namespace bap {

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

 private:
  enum class Outcome { kPlaced, kMissed, kStopped };

  void clear();
  void take(int vessel, Placement placement);
  bool decode_placements(std::span<const int> order, Plan& plan, Pacer& pacer);
  Outcome place_all(std::span<const int> order, Plan& plan, Pacer& pacer);
  bool place(int vessel, std::span<const int> placed, Plan& plan, Pacer& pacer);
  Time first_hope(std::span<const int> placed, const Plan& plan, const Mode& mode) const;

  const Problem& problem_;
  const Work most_work_;
  int placed_ = 0;  // of the order in hand
  std::vector<char> pinned_;
  bool safe_;  // there are limited vessels, and all have safe placements
  const Occupancy empty_;
  Occupancy occupancy_;
  // In its stead at a terminal, or if coupled.
  struct General {
    explicit General(const Problem& problem) : plan(problem), inserter(plan, Random(0)) {}
    PartialPlan plan;
    Inserter inserter;
  };
  std::unique_ptr<General> general_;
  const bool usable_;  // it was not stopped while taking the obstacles in
};

// An upper limit on the bytes that decoding takes, and the most that it may take.
inline constexpr double kMostDecoderBytes = 5e8;
double decoder_memory(const Problem& problem);

// Decodes an order of the whole problem, one independent quay at a time.
std::optional<Plan> decode(const Problem& problem, std::span<const int> order, Stop& stop);

}  // namespace bap
