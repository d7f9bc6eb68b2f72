#include "common/net/event_loop.h"

#include <fcntl.h>

#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <atomic>
#include <csignal>
#include <map>
#include <utility>

#include "common/base/errors.h"

namespace airpane::net {

class EventLoop::Driver {
 public:
  Driver() { await_signal(); }

  void watch(int descriptor) {
    if (!readers_.contains(descriptor)) await_readable(readers_[descriptor] = duplicate(descriptor));
  }

  void unwatch(int descriptor) {
    readers_.erase(descriptor);
    writers_.erase(descriptor);
  }

  // Asio never withdraws its interest in writing, so every later send would wake the loop. A
  // duplicate that lasts for one wait avoids that.
  void await_writable(int descriptor) {
    if (writers_.contains(descriptor)) return;
    const Watched& watched = writers_[descriptor] = duplicate(descriptor);
    watched->async_wait(Descriptor::wait_write,
                        [this, descriptor, alive = std::weak_ptr(watched)](asio::error_code) {
                          if (alive.expired()) return;
                          writers_.erase(descriptor);
                          take_turn();
                        });
  }

  void run(Turn turn) {
    turn_ = std::move(turn);
    context_.restart();
    wake();
    context_.run();
  }

  void stop() { context_.stop(); }

  void wake() {
    if (woken_.exchange(true)) return;
    asio::post(context_, [this] {
      woken_.exchange(false);
      take_turn();
    });
  }

  int interruptions() const { return interruptions_; }

 private:
  using Descriptor = asio::posix::basic_stream_descriptor<asio::io_context::executor_type>;
  using Watched = std::shared_ptr<Descriptor>;

  // Asio closes what it is given.
  Watched duplicate(int descriptor) {
    const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy < 0) throw Failure("cannot watch a socket: {}", errno_text());
    return std::make_shared<Descriptor>(context_, copy);
  }

  // Each wait registers with epoll afresh, which reports data that is already there: no edge is missed.
  void await_readable(const Watched& watched) {
    watched->async_wait(Descriptor::wait_read, [this, alive = std::weak_ptr(watched)](asio::error_code) {
      if (alive.expired()) return;
      take_turn();
      if (const Watched still = alive.lock()) await_readable(still);
    });
  }

  void await_signal() {
    signals_.async_wait([this](asio::error_code error, int) {
      if (error) return;
      ++interruptions_;
      await_signal();
      take_turn();
    });
  }

  void take_turn() {
    const Instant now = Clock::now();
    deadline_ = turn_(now);
    if (deadline_ <= now) {
      deadline_ = kNever;
      wake();
    } else {
      arm_timer();
    }
  }

  // Deadlines mostly move later, turn after turn. Letting the timer ring early once costs less
  // than setting it each time.
  void arm_timer() {
    if (deadline_ >= armed_for_) return;
    timer_.expires_at(armed_for_ = deadline_);
    timer_.async_wait([this, due = deadline_](asio::error_code error) {
      if (error || due != armed_for_) return;
      armed_for_ = kNever;
      if (deadline_ <= Clock::now()) {
        take_turn();
      } else {
        arm_timer();
      }
    });
  }

  asio::io_context context_{1};
  asio::steady_timer timer_{context_};
  asio::signal_set signals_{context_, SIGINT, SIGTERM};
  std::map<int, Watched> readers_;
  std::map<int, Watched> writers_;
  Turn turn_;
  Instant deadline_ = kNever;
  Instant armed_for_ = kNever;
  std::atomic<bool> woken_{false};
  int interruptions_ = 0;
};

EventLoop::EventLoop() : driver_(std::make_unique<Driver>()) {}
EventLoop::~EventLoop() = default;

void EventLoop::watch(int descriptor) { driver_->watch(descriptor); }
void EventLoop::unwatch(int descriptor) { driver_->unwatch(descriptor); }
void EventLoop::await_writable(int descriptor) { driver_->await_writable(descriptor); }
void EventLoop::run(Turn turn) { driver_->run(std::move(turn)); }
void EventLoop::stop() { driver_->stop(); }
void EventLoop::wake() { driver_->wake(); }
int EventLoop::interruptions() const { return driver_->interruptions(); }

}  // namespace airpane::net
