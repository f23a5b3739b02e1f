#include "genetic/ga.hpp"

#include <cmath>

#include "genetic/genome.hpp"
#include "support/random.hpp"
#include "support/threads.hpp"

namespace bap {
namespace {

// How long after the stop an order may still be decoded.
constexpr double kGraceSeconds = 0.03;

// These set the speed alone; the paper's parameters are in GaOptions.
struct EvolutionTuning {
  int longest_block = 64;   // in generations
  int most_trials = 10000;  // in a block, which limits the memory
  int past_per_block = 4;   // a block is at most 1 in so many of the past: elites change early on
  int smallest_share = 64;  // the trials that a thread takes at once; they fill the widest kernel
  int large_problem = 400;  // with more vessels than this, one trial is share enough
  int largest_share = 16;   // in smallest shares
};
constexpr EvolutionTuning kEvolution;

// The elites seldom change, and a trial's random choices follow from its parent and generation
// alone. So a block of generations is evaluated at once as if they will not change; selection then
// goes through it in order, skipping the mutants of fallen elites and adding those of new ones.
// The outcome is exactly that of working one generation at a time.
class Evolution {
 public:
  Evolution(const Problem& problem, const GaOptions& options, Progress& progress, Stop& stop)
      : problem_(problem),
        options_(options),
        progress_(progress),
        stop_(stop),
        threads_(options.threads, stop),
        genome_(problem, options.kept_genes, options.kernel, options.threads, stop) {}

  GaOutcome run() {
    const int longest =
        std::clamp(kEvolution.most_trials / options_.population, 1, kEvolution.longest_block);
    for (int first = 0; first < options_.generations && (first == 0 || !stop_.due());) {
      const int length = std::clamp(first / kEvolution.past_per_block, 1, longest);
      const int last = std::min(options_.generations, first + length);
      run_block(first, last);
      first = last;
    }
    const Chromosome* best = elites_.empty() ? nullptr : elites_.front().get();
    Plan plan = genome_.plan_of(best, stop_);
    if (stop_.due()) {
      Stop grace(kGraceSeconds);
      plan = genome_.plan_of(best, grace);
      const Cost cost = problem_.cost(plan);
      if (!best || std::abs(cost - best->cost) > cost - problem_.scale.improvement_limit(cost)) {
        progress_.record(cost, stop_.elapsed());
      }
    }
    return {std::move(plan), sequences_};
  }

 private:
  using Elite = std::shared_ptr<const Chromosome>;

  Cost cutoff() const {
    return std::ssize(elites_) < options_.elites ? kInfiniteCost : elites_.back()->cost;
  }

  void add_mutants(const Elite& elite, int first, int last) {
    for (int generation = first; generation < last; ++generation) {
      const std::uint64_t family = Random::derive(~elite->key, generation);
      for (int k = 0; k < options_.offspring; ++k) {
        trials_.push_back({Random::scramble(family + k), elite, generation});
      }
    }
  }

  void add_fresh(int generation) {
    const int bred = generation > 0 ? options_.elites * (1 + options_.offspring) : 0;
    const std::uint64_t family = Random::derive(options_.seed, generation);
    for (int k = bred; k < options_.population; ++k) {
      trials_.push_back({Random::scramble(family + k), nullptr, generation});
    }
  }

  // Moves the trials that may become elites to hopefuls_. Shares shrink toward the end, so that
  // the threads finish together.
  void evaluate_trials() {
    const Cost limit = cutoff();
    const int smallest = problem_.size() > kEvolution.large_problem ? 1 : kEvolution.smallest_share;
    const int largest = kEvolution.largest_share * smallest;
    std::vector<std::span<Trial>> shares;
    for (std::span<Trial> rest = trials_; !rest.empty();
         rest = rest.subspan(shares.back().size())) {
      const std::size_t fair = rest.size() / (2 * threads_.count()) / smallest * smallest;
      shares.push_back(
          rest.first(std::min(rest.size(), std::clamp<std::size_t>(fair, smallest, largest))));
    }
    threads_.for_each(static_cast<int>(shares.size()), [&](int k, int thread) {
      genome_.evaluate(shares[k], limit, thread, stop_);
    });
    if (elites_.empty() && trials_.front().cost == kInfiniteCost) {
      Stop grace(kGraceSeconds);  // even the shortest run has a chromosome, unless that is slow
      genome_.evaluate(std::span(trials_).first(1), limit, 0, grace);
    }
    for (Trial& trial : trials_) {
      if (trial.cost < limit) hopefuls_.push_back(std::move(trial));
    }
    trials_.clear();
  }

  // Returns the new elites. On a tie the older chromosome stays.
  std::vector<Elite> select(int generation) {
    std::vector<const Trial*> entrants;
    for (const Trial& trial : hopefuls_) {
      if (trial.generation != generation || trial.cost >= cutoff()) continue;
      if (!trial.parent ||
          std::find(elites_.begin(), elites_.end(), trial.parent) != elites_.end()) {
        entrants.push_back(&trial);
      }
    }
    std::sort(entrants.begin(), entrants.end(), [](const Trial* a, const Trial* b) {
      return std::pair(a->cost, a->key) < std::pair(b->cost, b->key);
    });
    std::vector<Elite> newcomers;
    for (const Trial* trial : entrants) {
      if (trial->cost >= cutoff()) break;
      if (std::ssize(elites_) == options_.elites) elites_.pop_back();
      const auto place = std::upper_bound(elites_.begin(), elites_.end(), trial->cost,
                                          [](Cost cost, const Elite& e) { return cost < e->cost; });
      newcomers.push_back(std::make_shared<const Chromosome>(genome_.realise(*trial)));
      elites_.insert(place, newcomers.back());
    }
    return newcomers;
  }

  void run_block(int first, int last) {
    hopefuls_.clear();
    for (const Elite& elite : elites_) add_mutants(elite, first, last);
    for (int generation = first; generation < last; ++generation) add_fresh(generation);
    for (int generation = first; generation < last; ++generation) {
      if (!trials_.empty()) evaluate_trials();
      if (generation > 0 && stop_.due()) return;
      for (const Elite& elite : select(generation)) add_mutants(elite, generation + 1, last);
      if (elites_.empty()) return;
      sequences_ += options_.population - (generation > 0 ? options_.elites : 0);
      progress_.record(elites_.front()->cost, stop_.elapsed());
      progress_.iterations = generation + 1;
    }
  }

  const Problem& problem_;
  const GaOptions& options_;
  Progress& progress_;
  Stop& stop_;
  Threads threads_;
  Genome genome_;
  std::vector<Elite> elites_;  // the best first
  std::vector<Trial> trials_, hopefuls_;
  std::int64_t sequences_ = 0;
};

}  // namespace

GaOutcome genetic_algorithm(const Problem& problem, const GaOptions& options, Progress& progress,
                            Stop& stop) {
  if (problem.vessels.empty()) {
    progress.record(0, 0);
    return {{}, 0};
  }
  return Evolution(problem, options, progress, stop).run();
}

}  // namespace bap
