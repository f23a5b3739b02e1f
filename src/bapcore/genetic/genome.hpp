#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "genetic/batch_decoder.hpp"
#include "model/parts.hpp"

namespace bap {

// Independent quays do not affect each other, so a vessel order is kept as one order for each quay
// and the way in which they are interleaved. Shuffling each of these gives a uniform shuffle of the
// whole, and a quay's order need not be drawn until it is decoded.
struct Chromosome {
  Cost cost;
  std::uint64_t key;                     // seeds all its random choices, and names it
  std::vector<std::vector<int>> orders;  // for each quay
  std::vector<int> turns;                // the quay of each gene
  std::vector<int> kept;                 // for each quay, the genes that a mutant inherits
};

// A chromosome that exists only as a recipe until it proves good enough.
struct Trial {
  std::uint64_t key;
  std::shared_ptr<const Chromosome> parent;  // none for a fresh one
  int generation;
  Cost cost = kInfiniteCost;
};

class Genome {
 public:
  Genome(const Problem& problem, int kept_genes, std::optional<LaneKernel> kernel, int threads,
         Stop& stop);

  // Sets the cost of each trial, or leaves it infinite once it is sure to reach `cutoff`.
  void evaluate(std::span<Trial> trials, Cost cutoff, int thread, Stop& stop);

  Chromosome realise(const Trial& trial) const;
  // Without a chromosome, or the time to decode it, each quay gets the best plan that was met.
  Plan plan_of(const Chromosome* chromosome, Stop& stop) const;

 private:
  struct Workspace {
    std::vector<std::unique_ptr<BatchDecoder>> decoders;
    std::vector<int> alive, orders;
    std::vector<Score> totals, scores;
  };

  void draw_order(const Trial& trial, int quay, int* order) const;

  const Problem& problem_;
  int kept_genes_;
  std::optional<LaneKernel> kernel_;
  std::vector<Part> quays_;        // in the order of decoding
  std::vector<Plan> first_plans_;  // for each quay
  std::vector<Cost> still_due_;    // a bound on the delay of the quays after each
  Chromosome blank_;               // the parent of fresh chromosomes: nothing is inherited
  std::vector<Workspace> workspaces_;
};

}  // namespace bap
