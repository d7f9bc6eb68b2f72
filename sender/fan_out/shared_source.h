// One source for several streams, each on a thread of its own. A frame is captured and hashed once, by
// whichever stream wants it first, and each stream then holds a copy that no capture disturbs.
//   source -> SharedSource -> a SourceBranch for each receiver -> SenderShell
#pragma once

#include <cstdint>
#include <exception>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "sender/source/frame_source.h"

namespace airpane::sender {

class SourceBranch;

class SharedSource {
 public:
  // From here on, only the branches may use `source`. It outlives this object, which outlives them.
  explicit SharedSource(FrameSource& source) : source_(source) {}

 private:
  friend class SourceBranch;

  struct Snapshot {
    Image image;
    std::vector<uint64_t> mb_hashes;
    Rect whole;
    Frame frame;  // points into the above
  };
  // The source's thread may call these for as long as the source lives.
  struct Wakers {
    std::mutex mutex;
    std::map<const SourceBranch*, std::function<void()>> of_branch;
  };

  void start();
  void capture();
  void hash_damage(const Frame& frame);
  Snapshot& copy_of(const Frame& frame);
  bool is_held(const Snapshot& snapshot) const;

  FrameSource& source_;
  std::shared_ptr<Wakers> wakers_ = std::make_shared<Wakers>();

  std::mutex capture_mutex_;  // for as long as a capture takes; guards this group, and comes first
  Size size_;
  std::vector<uint64_t> mb_hashes_;
  std::vector<std::unique_ptr<Snapshot>> snapshots_;  // at most one for each branch, and one more
  std::map<const SourceBranch*, const Snapshot*> held_;

  std::mutex state_mutex_;  // only ever for a moment. To write this group takes both
  bool started_ = false;
  bool capturing_ = false;
  std::exception_ptr failure_;
  const Snapshot* newest_ = nullptr;
  int64_t captures_ = 0;
};

// The source starts with its first branch. A branch that is slow skips frames, and holds up no other.
class SourceBranch : public FrameSource {
 public:
  explicit SourceBranch(SharedSource& shared) : shared_(shared) {}
  ~SourceBranch() override;
  SourceBranch(const SourceBranch&) = delete;
  SourceBranch& operator=(const SourceBranch&) = delete;

  void start(std::function<void()> wake) override;
  bool ready() const override;
  // May wait for another branch's capture, and then returns that frame. The damage is the whole picture.
  std::optional<Frame> take() override;
  bool finished() const override;
  void suit(const ScreenMode& screen) override { shared_.source_.suit(screen); }

 private:
  bool has_news() const;

  SharedSource& shared_;
  int64_t seen_ = 0;
};

}  // namespace airpane::sender
