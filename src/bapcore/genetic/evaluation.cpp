#include "genetic/evaluation.hpp"

#include <atomic>
#include <limits>
#include <utility>

#include "genetic/batch_decoder.hpp"
#include "model/parts.hpp"
#include "support/threads.hpp"

namespace bap {
namespace {

constexpr std::size_t kOrdersAtOnce = 64;  // a multiple of every kernel's lanes

// One thread's decoders and working space.
class OrderScorer {
 public:
  OrderScorer(const Problem& problem, std::span<const Part> quays, Orders orders,
              std::optional<LaneKernel> kernel, Stop& stop)
      : problem_(problem), quays_(quays), orders_(orders), stop_(stop), seats_(problem.size()) {
    for (int q = 0; q < std::ssize(quays); ++q) {
      decoders_.push_back(make_batch_decoder(quays[q].problem, kernel, stop));
      for (int k = 0; k < quays[q].problem.size(); ++k) seats_[quays[q].members[k]] = {q, k};
    }
  }

  void score(std::size_t first, std::span<Cost> costs) {
    by_quay_.resize(quays_.size());
    for (std::vector<int>& own : by_quay_) own.clear();
    sound_.clear();
    const std::size_t size = orders_.members.size();
    for (std::size_t k = 0; k < costs.size(); ++k) {
      const auto order = orders_.indices.subspan((first + k) * size, size);
      if (is_permutation(order)) {
        deal(order);
        sound_.push_back(k);
      } else {
        costs[k] = std::numeric_limits<Cost>::quiet_NaN();
      }
    }
    totals_.assign(sound_.size(), {0, 0});
    for (std::size_t q = 0; q < quays_.size(); ++q) {
      if (!add_scores(q)) return;
    }
    for (std::size_t k = 0; k < sound_.size(); ++k)
      costs[sound_[k]] = totals_[k].delay + problem_.makespan_cost(totals_[k].end);
  }

 private:
  bool is_permutation(std::span<const std::int64_t> order) {
    seen_.assign(order.size(), false);
    return std::ranges::all_of(order, [&](std::int64_t i) {
      return i >= 0 && i < std::ssize(order) && !std::exchange(seen_[i], true);
    });
  }

  void deal(std::span<const std::int64_t> order) {
    for (const std::int64_t i : order) {
      if (const int member = orders_.members[i]; member >= 0)
        by_quay_[seats_[member].first].push_back(seats_[member].second);
    }
  }

  bool add_scores(std::size_t quay) {
    const std::size_t size = quays_[quay].members.size(), capacity = decoders_[quay]->capacity();
    for (std::size_t first = 0; first < sound_.size(); first += capacity) {
      scores_.resize(std::min(capacity, sound_.size() - first));
      const auto own = std::span(by_quay_[quay]).subspan(first * size, scores_.size() * size);
      if (stop_.due() || !decoders_[quay]->score(own, scores_, stop_)) return false;
      for (std::size_t k = 0; k < scores_.size(); ++k) {
        BatchDecoder::Score& total = totals_[first + k];
        total = {total.delay + scores_[k].delay, std::max(total.end, scores_[k].end)};
      }
    }
    return true;
  }

  const Problem& problem_;
  const std::span<const Part> quays_;
  const Orders orders_;
  Stop& stop_;
  std::vector<std::pair<int, int>> seats_;  // each vessel's quay, and its index there
  std::vector<std::unique_ptr<BatchDecoder>> decoders_;
  std::vector<std::vector<int>> by_quay_;
  std::vector<char> seen_;
  std::vector<std::size_t> sound_;
  std::vector<BatchDecoder::Score> totals_, scores_;
};

}  // namespace

void evaluate_orders(const Problem& problem, Orders orders, std::span<Cost> costs,
                     std::optional<LaneKernel> kernel, int threads, Stop& stop) {
  const std::vector<Part> quays = independent_quays(problem);
  const std::size_t shares = (costs.size() + kOrdersAtOnce - 1) / kOrdersAtOnce;
  std::atomic<std::size_t> next = 0;
  Threads crew(static_cast<int>(std::clamp<std::size_t>(shares, 1, threads)), stop);
  crew.for_each(crew.count(), [&](int, int) {
    OrderScorer scorer(problem, quays, orders, kernel, stop);
    for (std::size_t first; (first = kOrdersAtOnce * next++) < costs.size() && !stop.due();)
      scorer.score(first, costs.subspan(first, std::min(kOrdersAtOnce, costs.size() - first)));
  });
}

}  // namespace bap
