#pragma once

#include "parts.hpp"
#include "random.hpp"
#include "stop.hpp"

namespace bap {

// Vessels that start one after another in a plan, as a problem of their own.
struct Window {
  Problem problem;
  std::vector<int> members;
  Plan plan;
  int keep_last = 0;  // so many at the end are there only to be made room for
};

// The members, none of them starting before `begin`, with these further obstacles.
Problem problem_from(const Problem& whole, std::span<const int> members, Time begin,
                     std::span<const Box> taken);

// `count` vessels from place `first` of `by_start`. Those who start soon after come along as
// `keep_last` or, if `fence` is set, as obstacles.
Window cut_window(const Problem& whole, const Plan& plan, std::span<const int> by_start, int first,
                  int count, bool fence);

// One beam search of about this much work. Its settings are drawn at random, because different
// settings succeed in different parts of a plan and the beam keeps the best of each.
Plan search_window(const Window& window, Work work, Random& random, Stop& stop);

// Takes new berths for `members` into a plan that may have changed since they were worked out: all
// of them, or just the groups that fit and gain by themselves. Returns whether anything changed.
bool merge(const Problem& problem, std::span<const int> members, const Plan& berths, Plan& plan);

}  // namespace bap
