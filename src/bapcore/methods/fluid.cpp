#include "bound/fluid.hpp"
#include "methods/methods.hpp"

namespace bap::methods {

namespace {

// Once without the makespan, and once with it if there is one.
class Fluid : public Method {
 public:
  Work next_work(const Request& request) const override {
    return runs_ < 1 + request.with_makespan ? request.size() : 0;
  }

  Task next_task(const Request& request) override {
    const bool ignores_makespan = runs_++ == 0;
    return {static_cast<Work>(request.size()), [=](Runtime&) -> Findings {
              const FluidBound found = fluid_bound(*request.problem);
              return {.bound = ignores_makespan ? found.delay : found.full(),
                      .ignores_makespan = ignores_makespan};
            }};
  }

 private:
  int runs_ = 0;
};

}  // namespace

std::unique_ptr<Method> fluid(const Problem&, Blackboard&) { return std::make_unique<Fluid>(); }

}  // namespace bap::methods
