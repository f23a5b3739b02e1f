#include "simulation/crane_dealer.hpp"

#include "model/pace.hpp"

namespace bap::simulation {

int CraneDealer::least(const CraneWork& work) {
  int count = 1;
  while (work.pace[count] == 0) ++count;
  return count;
}

Time CraneDealer::needed_until(const CraneJob& job, const Mode& mode, Time now, int count) const {
  if (count == 0 || job.left <= CraneWork::kNoise) return end_of_period(now);
  return std::min(end_of_period(now), finish(mode, now, job.left, job.work->pace[count]));
}

bool CraneDealer::has_room(const CraneWork& work, const Mode& mode, Position position, Time now) {
  const Time until = needed_until({&work, work.left}, mode, now, least(work));
  return book_.room({work, position}, now, until) >= least(work);
}

void CraneDealer::deal(int vessel, CraneJob& job, const Mode& mode, Position position, Time now,
                       int most) {
  const CraneWork& work = *job.work;
  const CraneBook::Site site(work, position);
  if (job.count > 0) book_.remove(vessel, now, now + 1);
  const int sure = std::min(most, book_.room(site, now, end_of_period(now)));
  job.count = work.fastest_of(sure);
  // Cranes that are taken later in the period may do, if the work is done by then.
  for (int more = std::min(most, work.most()); more > std::max(0, sure); --more) {
    if (work.pace[more] <= work.pace[job.count]) continue;
    const Time until = needed_until(job, mode, now, more);
    if (until < end_of_period(now) && book_.room(site, now, until) >= more) job.count = more;
  }
  job.since = now, job.until = needed_until(job, mode, now, job.count);
  if (job.count > 0) book_.add(vessel, site, now, job.until, Counts(1, job.count));
}

Time CraneDealer::next_event(const CraneJob& job, const Mode& mode) const {
  if (job.count == 0) return job.until;
  return std::min(job.until,
                  finish(mode, job.since, job.left + job.hidden, job.work->pace[job.count]));
}

bool CraneDealer::take_back(int vessel, CraneJob& job, const Mode& mode, Time now) {
  if (job.count == 0) return job.since = now, false;
  book_.remove(vessel, job.since, job.since + 1);
  job.left -= working_time(mode, job.since, now) * job.work->pace[job.count];
  job.since = now, job.count = 0;
  return job.left + job.hidden <= CraneWork::kNoise;
}

}  // namespace bap::simulation
