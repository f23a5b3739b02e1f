#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "support/stop.hpp"

namespace bap {

// Worker threads that live for one run only, so a later fork() finds none.
class Threads {
 public:
  using Task = std::function<void(int index, int thread)>;

  Threads(int count, Stop& stop) : count_(count), stop_(stop) {}
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;
  ~Threads();

  int count() const { return count_; }

  // Runs task(0) .. task(tasks - 1), the caller helping as thread 0, and rethrows any failure.
  void for_each(int tasks, const Task& task);

 private:
  void hire(int wanted);
  void work(int thread, std::unique_lock<std::mutex>& lock);

  int count_;
  Stop& stop_;
  std::vector<std::thread> workers_;
  std::mutex mutex_;
  std::condition_variable work_ready_;
  std::condition_variable work_done_;
  const Task* task_ = nullptr;
  int tasks_ = 0;
  int claimed_ = 0;
  int finished_ = 0;
  bool closing_ = false;
  std::exception_ptr failure_;
};

}  // namespace bap
