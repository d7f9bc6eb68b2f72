// Runs each receiver's stream on a thread of its own, so that none waits for another's coding, pairing or
// name lookup. The calling thread keeps the terminal.
#pragma once

#include <functional>
#include <stop_token>
#include <string>
#include <vector>

#include "common/net/event_loop.h"

namespace airpane::sender {

// Prompts on the terminal. False if it got no answer.
using Question = std::function<bool()>;

struct StreamContext {
  std::stop_token stop;  // by Ctrl-C
  // Waits for the terminal, and has the question put there.
  std::function<bool(const Question&)> ask = [](const Question& question) { return question(); };
};

using Stream = std::function<void(const std::string& receiver, const StreamContext&)>;

// A stream that throws is logged, and the others go on. Once all have ended, this throws Failure if any did.
void run_streams(net::EventLoop& loop, const std::vector<std::string>& receivers, const Stream& stream);

}  // namespace airpane::sender
