#pragma once

#include <any>
#include <functional>
#include <string_view>

#include "improve/subproblem.hpp"
#include "search/quay.hpp"
#include "support/crew.hpp"
#include "support/random.hpp"
#include "support/threads.hpp"

namespace bap {

// What a method is told of its quay. A task keeps a copy, which stays valid while it runs.
struct Request {
  const Problem* problem;
  std::shared_ptr<const Incumbent> incumbent;
  Cost bound;          // the quay's best on its delay
  bool with_makespan;  // whether the task is to count that
  Time others_end;     // and then, only beyond this time
  double speed;        // the work that this method does in the time of one unit; 1 under a budget
  double stalled;      // the share of the next that came after the last gain of a heuristic
  Work spent;          // on the quay so far, by all methods
  Work most;           // that the task may take
  std::uint64_t seed;

  int size() const { return problem->size(); }
  std::vector<int> everyone() const { return order_by(size(), std::identity{}); }
  Work usual_work() const { return 1 + spent / 8; }  // for a method that draws it by chance
  Work spent_per_vessel() const { return spent / size(); }

  // These give the task its own problem, with the makespan as it is to count.
  Subproblem whole() const { return only(everyone()); }
  Subproblem only(std::vector<int> members) const {
    return counted({problem->restricted_to(members), members, gather(incumbent->plan, members)});
  }
  Subproblem subproblem(int first, int count, Successors successors) const {
    return counted(
        cut_subproblem(*problem, incumbent->plan, incumbent->by_start, first, count, successors));
  }

 private:
  Subproblem counted(Subproblem subproblem) const {
    if (!with_makespan) subproblem.problem.makespan_rate = 0;
    subproblem.problem.makespan_floor = std::max(subproblem.problem.makespan_floor, others_end);
    return subproblem;
  }
};

// What a task runs on.
struct Runtime {
  Stop& stop;
  Crew* crew = nullptr;  // lends it the other threads' cores, if there is one

  // Only an opening has these.
  Threads* threads = nullptr;
  int lanes = 1;  // the parts into which to split it; under a work budget, whatever the threads
  double seconds = Stop::kNoLimit;  // its quay's share of the time that is left
};

// What a task has found.
struct Findings {
  std::vector<int> members;       // the vessels that it has new placements for
  Plan placements;                // without an overlap among themselves; they may be worse
  Cost bound = 0;                 // on the whole quay
  bool ignores_makespan = false;  // the bound does, though the request did not
  bool contradicted = false;      // a bound on the way to that one was at fault
  std::vector<int> culprits;      // vessels that cannot all be in time
  Work unused = 0;
};

struct Task {
  Work work;
  std::function<Findings(Runtime&)> run;  // on any thread, so it must not touch its method
  std::function<void(Findings&)> finish = [](Findings&) {
  };  // afterwards, while no other thread is in the method
};

// One way of improving the plan or the bound of one quay.
class Method {
 public:
  virtual ~Method() = default;

  // Its share of the work before it has shown anything, against others of its role.
  virtual double weight(const Request&) const { return 1; }

  // Whether its next task goes before all others, as an opening's does.
  virtual bool opens(const Request&) const { return false; }

  // About how much work its next task would take; 0 if it has none now.
  virtual Work next_work(const Request& request) const = 0;
  virtual Task next_task(const Request& request) = 0;
};

enum class Role {
  kOpening,    // runs before all else, by itself and on all threads
  kHeuristic,  // is judged by how much it improves the plan
  kBound,      // and this by how much it raises the bound
};

// What the methods of one quay leave for each other: at most one value of each type.
class Blackboard {
 public:
  template <class T>
  std::shared_ptr<T> get() {
    for (const std::any& entry : entries_) {
      if (const auto* found = std::any_cast<std::shared_ptr<T>>(&entry)) return *found;
    }
    return std::any_cast<std::shared_ptr<T>>(entries_.emplace_back(std::make_shared<T>()));
  }

 private:
  std::vector<std::any> entries_;
};

struct MethodKind {
  std::string_view name;
  Role role;

  // None if it does not suit the quay. The problem outlives the method.
  std::unique_ptr<Method> (*make)(const Problem&, Blackboard&);
};

}  // namespace bap
