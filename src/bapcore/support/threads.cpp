#include "support/threads.hpp"

#include <algorithm>
#include <system_error>
#include <utility>

namespace bap {

Threads::~Threads() {
  {
    std::lock_guard lock(mutex_);
    closing_ = true;
  }
  work_ready_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void Threads::hire(int wanted) {
  try {
    for (int thread = static_cast<int>(workers_.size()) + 1; thread < wanted; ++thread) {
      workers_.emplace_back([this, thread] {
        std::unique_lock lock(mutex_);
        while (!closing_) {
          work(thread, lock);
          work_ready_.wait(lock, [&] { return closing_ || claimed_ < tasks_; });
        }
      });
    }
  } catch (const std::system_error&) {
    // The system allows no more threads; those that exist do the work.
  }
}

void Threads::work(int thread, std::unique_lock<std::mutex>& lock) {
  while (claimed_ < tasks_) {
    const int index = claimed_++;
    std::exception_ptr failure;
    lock.unlock();
    try {
      (*task_)(index, thread);
    } catch (...) {
      failure = std::current_exception();
      stop_.request();
    }
    lock.lock();
    if (failure) failure_ = failure;
    if (++finished_ == tasks_) work_done_.notify_one();
  }
}

void Threads::for_each(int tasks, const Task& task) {
  hire(std::min(count_, tasks));
  std::unique_lock lock(mutex_);
  task_ = &task;
  tasks_ = tasks;
  claimed_ = finished_ = 0;
  if (tasks > 1) work_ready_.notify_all();
  work(0, lock);
  const auto done = [&] { return finished_ == tasks_; };
  while (!work_done_.wait_for(lock, std::chrono::milliseconds(10), done)) {
    lock.unlock();
    stop_.due();  // only this thread hears the caller's wish to stop
    lock.lock();
  }
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

}  // namespace bap
