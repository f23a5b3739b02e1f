#pragma once

namespace bap::beam {

// What stays the same from one beam search to the next; BeamOptions holds what varies.
struct BeamTuning {
  int spare_candidates = 4;      // besides those of BeamOptions, for the narrowest beams
  double candidate_slack = 1.5;  // the list grows by this factor before the worst are dropped

  // The penalties on an untidy lineup.
  double idle_price = 0.3;          // added to the price of quay, in mean rates per mean length
  double least_idle_price = 1e-9;   // keeps tidiness a tie-break when delay is free
  double split_penalty = 0.3;       // the share of free length outside the widest gap that is lost
  double stiffness_penalty = 0.02;  // the share lost of free length that vessels cannot slide into

  // Vessels whose start is fixed.
  int pins_foreseen = 8;              // the most that must be shown to fit beside a new node
  int lookahead_tries = 40;           // the moorings that are tried for that
  int wary_candidates_per_place = 6;  // in place of those of BeamOptions, since more are refused
  int load_steps = 48;           // how many changes in the room that they leave a node looks ahead
  int most_load_boxes = 200;     // the obstacles that count against that room
  double fixed_start_reach = 1;  // in mean stays: how much longer the quay may be kept idle for one

  int most_dominance_tests = 48;     // the nodes that a newcomer to a level is compared with
  unsigned buckets_per_place = 4;    // in the table that finds them
  unsigned counters_per_bucket = 2;  // in the table that counts look-alikes
};
inline constexpr BeamTuning kTuning;

}  // namespace bap::beam
