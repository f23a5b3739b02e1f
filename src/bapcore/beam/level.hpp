#pragma once

#include <cstdint>
#include <vector>

#include "beam/lineup.hpp"
#include "beam/pin_lookahead.hpp"
#include "beam/setting.hpp"

namespace bap::beam {

// A node chooses among so many vessels, from the first that it has not placed: one for each bit.
inline constexpr int kChoices = 64;

struct Node {
  Cost cost;
  double estimate;       // ranking cost so far, less the least totals of the vessels placed
  std::uint64_t placed;  // bit k: vessel base + k
  int base;              // the first vessel that it has not placed
  int first, count;      // its lineup in the level's pool
  Time now, end;         // its last start and last departure
};

struct Move {
  int parent;
  Mooring mooring;
};

// A move as the finished plan needs it, with neighbours by way.
struct Trace {
  int parent;
  int way, below, above;
  Placement lowest;
};

struct Level {
  std::vector<Node> nodes;
  std::vector<Moored> pool;

  Lineup lineup(const Node& node) const { return Lineup(pool).subspan(node.first, node.count); }
};

inline double estimate_after(const Setting& setting, const Node& node, const Mooring& mooring) {
  return node.estimate + setting.ranked[mooring.way].cost(mooring.start) -
         setting.tables.least_total(setting.ways.vessels[mooring.way]);
}

// Makes each level from moves on the one before, which are to come best first. It keeps the beam
// varied by refusing two kinds of node:
//   - one that is dominated: another has the same vessels, costs no more, is nowhere later, and
//     allows every arrangement that this one does;
//   - one with too many look-alikes, which have the same vessels, and the same lengths leaving at
//     the same times.
// The first move is never refused.
class LevelBuilder {
 public:
  explicit LevelBuilder(const Setting& setting);

  void begin(std::size_t most_moves);
  // With `wary` set, a node in which the next pinned vessels have no room is refused too.
  void admit(const Level& parents, const Move& move, bool wary);
  int size() const { return static_cast<int>(next_.nodes.size()); }
  bool looks_ahead() const { return !lookahead_.empty(); }
  bool full() const { return std::ssize(next_.nodes) > setting_.options.width; }
  // Replaces `level` by the new one. Returns the move that made each node.
  std::vector<Trace> finish(Level& level);

 private:
  // Sums over a node's lineup, of which a node that dominates it has no more. They settle most
  // comparisons, whichever way round the lineups lie.
  struct Summary {
    Cost cost;
    std::int64_t ends, stiffness;
    Time now;
    int older;  // the next node in its chain
  };

  bool dominated(const Node& node, Lineup lineup, const Summary& summary) const;

  const Setting& setting_;
  PinLookahead lookahead_;
  Level next_;
  std::vector<Trace> traces_;
  std::vector<Moored> scratch_;
  // Nodes with the same vessels and order of lengths hash to one chain, which runs newest first.
  std::vector<int> newest_of_kind_;
  std::vector<Summary> summaries_;  // by node
  std::vector<int> look_alikes_;    // counts, by hash
};

}  // namespace bap::beam
