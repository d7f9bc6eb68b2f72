#include "sender/fan_out/stream_threads.h"

#include <deque>
#include <future>
#include <mutex>
#include <thread>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::sender {
namespace {

class StreamThreads {
 public:
  StreamThreads(net::EventLoop& loop, size_t streams) : loop_(loop), running_(streams) {}

  void start(const std::string& receiver, const Stream& stream) {
    threads_.emplace_back([this, &receiver, &stream](const std::stop_token& stop) {
      try {
        stream(receiver, {stop, [this](const Question& question) { return ask(question); }});
        end({});
      } catch (const std::exception& failure) {
        end(fmt::format("{}: {}", receiver, failure.what()));
      }
    });
  }

  Instant turn(Instant now) {
    if (loop_.interrupted()) {
      answers_come_ = false;
      for (std::jthread& thread : threads_) thread.request_stop();
    }
    std::unique_lock lock(mutex_);
    if (running_ == 0) loop_.stop();
    if (questions_.empty()) return kNever;
    std::packaged_task<bool()> question = std::move(questions_.front());
    questions_.pop_front();
    lock.unlock();
    question();
    return now;
  }

  // Once all have ended.
  const std::string& failures() const { return failures_; }

 private:
  // Signals go to the main thread, so only there does Ctrl-C end a prompt. It ends those that wait too.
  bool ask(const Question& question) {
    std::unique_lock lock(mutex_);
    std::future<bool> answer =
        questions_.emplace_back([&] { return answers_come_ = answers_come_ && question(); }).get_future();
    lock.unlock();
    loop_.wake();
    return answer.get();
  }

  void end(const std::string& failure) {
    const std::scoped_lock lock(mutex_);
    --running_;
    if (!failure.empty()) {
      if (running_ > 0) logging::warn("giving up on {}", failure);
      failures_ += (failures_.empty() ? "" : "; ") + failure;
    }
    loop_.wake();
  }

  net::EventLoop& loop_;
  bool answers_come_ = true;
  std::mutex mutex_;
  size_t running_;
  std::deque<std::packaged_task<bool()>> questions_;
  std::string failures_;
  std::vector<std::jthread> threads_;
};

}  // namespace

void run_streams(net::EventLoop& loop, const std::vector<std::string>& receivers, const Stream& stream) {
  StreamThreads threads(loop, receivers.size());
  for (const std::string& receiver : receivers) threads.start(receiver, stream);
  loop.run([&](Instant now) { return threads.turn(now); });
  if (!threads.failures().empty()) throw Failure("{}", threads.failures());
}

}  // namespace airpane::sender
