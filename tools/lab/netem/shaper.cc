#include "tools/lab/netem/shaper.h"

#include <fcntl.h>
#include <sys/mman.h>

#include <array>
#include <utility>

#include "common/base/errors.h"
#include "common/base/file_descriptor.h"
#include "common/base/log.h"
#include "common/base/process.h"
#include "tools/lab/emulator/text_file.h"

namespace airpane::lab {
namespace {

std::string path_of(const FileDescriptor& file) { return fmt::format("/proc/self/fd/{}", file.get()); }

Failure tc_failure(const std::string& complaint, std::string_view asked) {
  const auto says = [&](std::string_view words) { return complaint.find(words) != std::string::npos; };
  if (says("qdisc kind is unknown") || says("answers: No such file")) {
    return Failure(
        "this kernel has no {0}. Try 'sudo modprobe sch_{0}' on the host; some systems have it in a package "
        "of extra kernel modules. 'airpane-lab measure' emulates a link without it",
        asked.find(": tbf ") != std::string_view::npos ? "tbf" : "netem");
  }
  if (says("Operation not permitted"))
    return Failure("tc needs the right NET_ADMIN: run as root, or give the container that capability");
  if (says("Exclusivity flag") || says("File exists"))
    return Failure("the device has a qdisc of its own, which is left alone; see 'tc qdisc show'");
  const std::vector<TextLine> lines = split_lines(complaint);
  return Failure("tc refused '{}': {}", asked, lines.empty() ? "it gave no reason" : lines[0].text);
}

}  // namespace

// One tc process, which takes lines until one fails.
class Shaper::Batch {
 public:
  Batch() : complaints_(memfd_create("tc", MFD_CLOEXEC)) {
    std::array<int, 2> ends{};
    if (!complaints_ || pipe2(ends.data(), O_CLOEXEC) != 0) throw Failure("cannot run tc: {}", errno_text());
    const FileDescriptor reading(ends[0]);
    input_ = FileDescriptor(ends[1]);
    // An ordinary user's PATH lacks /sbin.
    const std::string tc = find_program("tc").value_or(find_program("/sbin/tc").value_or("tc"));
    tc_.emplace(std::vector<std::string>{tc, "-batch", "-"},
                ProcessOptions{{"LC_ALL=C"}, path_of(reading), "", path_of(complaints_)});
  }

  static void run(std::string_view lines) {
    for (const TextLine& line : split_lines(lines)) {
      Batch batch;
      batch.send(fmt::format("{}\n", line.text));
      batch.finish();
    }
  }

  void send(const std::string& lines) {
    if (tc_->wait(0s)) throw refusal();
    if (lines.empty()) return;
    asked_ = lines.substr(0, lines.size() - 1);
    if (write(input_.get(), lines.data(), lines.size()) != std::ssize(lines)) throw refusal();
  }

  void finish() {
    input_ = FileDescriptor();
    if (tc_->wait(60s) != 0) throw refusal();
  }

 private:
  Failure refusal() const { return tc_failure(read_whole_file(path_of(complaints_)), asked_); }

  FileDescriptor complaints_;
  FileDescriptor input_;
  std::optional<Process> tc_;
  std::string asked_;
};

Shaper::Shaper(TcScript script, const NetemSetting& first) : script_(std::move(script)) {
  const std::string lines = script_.change_to(first);
  const size_t netem_end = lines.find('\n');
  // If netem is refused, whatever the device has is not ours to remove.
  Batch::run(lines.substr(0, netem_end));
  try {
    Batch::run(lines.substr(netem_end));
    running_ = std::make_unique<Batch>();
  } catch (const Failure&) {
    remove();
    throw;
  }
}

Shaper::~Shaper() { remove(); }

void Shaper::set_and_check(const NetemSetting& setting) { Batch::run(script_.change_to(setting)); }

void Shaper::set(const NetemSetting& setting) { running_->send(script_.change_to(setting)); }

void Shaper::remove() noexcept {
  running_.reset();
  try {
    Batch::run(script_.removal());
  } catch (const std::exception& error) {
    logging::warn("netem may still be on the device: {}", error.what());
  }
}

}  // namespace airpane::lab
