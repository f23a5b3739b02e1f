#include "methods/neighbourhood.hpp"

#include "improve/relaxed.hpp"
#include "methods/relaxing.hpp"

namespace bap::methods {
namespace {

constexpr Work kLeastWork = 40;  // for each vessel
constexpr Work kLongestTask = 2e7;

class NeighbourhoodSearch : public Method {
 public:
  NeighbourhoodSearch(const Neighbourhood& shape, Improve improve)
      : shape_(shape), improve_(std::move(improve)) {}

  double weight(const Request& request) const override {
    return shape_.weight * (request.incumbent->misses.empty() ? 1 : shape_.with_misses) *
           std::lerp(1, shape_.when_stalled, request.stalled * request.stalled);
  }
  Work next_work(const Request& request) const override { return request.usual_work(); }
  Task next_task(const Request& request) override;

 private:
  int draw_size(int vessels, Random& random) const {
    const int largest = shape_.largest;
    if (shape_.smallest > 0) return static_cast<int>(random.log_uniform(shape_.smallest, largest));
    // The chance of the largest subproblem falls gradually as the plan outgrows it.
    return random.unit() * vessels <= largest ? largest : largest / 8 + random.below(largest / 2);
  }

  const Neighbourhood shape_;
  const Improve improve_;
};

Task NeighbourhoodSearch::next_task(const Request& request) {
  Random random(request.seed);
  const int count = std::min(request.size(), draw_size(request.size(), random));
  const double share = random.log_uniform(shape_.least_share, shape_.most_share);
  const Work per_vessel =
      std::min(kLeastWork + share * request.spent_per_vessel(), shape_.most_work);
  const Work work = std::min({per_vessel * count, request.most, kLongestTask});
  return {work, [=, this](Runtime& runtime) mutable -> Findings {
            const int centre =
                request.incumbent->costly_place(*request.problem, request.others_end, random);
            // Delays have their causes earlier, so most of the subproblem comes before that vessel.
            const int first = centre - count / 3 - random.below(count / 2 + 1);
            const Subproblem subproblem = request.subproblem(
                std::clamp(first, 0, request.size() - count), count, shape_.successors);
            return {subproblem.members, improve_(subproblem, work, random, runtime.stop)};
          }};
}

}  // namespace

std::unique_ptr<Method> neighbourhood_search(const Neighbourhood& shape, Improve improve) {
  return shape.weight > 0 ? std::make_unique<NeighbourhoodSearch>(shape, std::move(improve))
                          : nullptr;
}

std::unique_ptr<Method> neighbourhood_search(const Problem& problem, Blackboard& blackboard,
                                             Neighbourhood shape, Improve improve) {
  if (shape.weight > 0) shape.weight *= weight_without_coupling(problem, blackboard);
  return neighbourhood_search(shape, without_coupling(std::move(improve)));
}

}  // namespace bap::methods
