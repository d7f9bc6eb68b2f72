// A PeerList on disk, which several programs may use at once. Errors are thrown as Failure.
#pragma once

#include <filesystem>
#include <functional>

#include "common/secure/peer_list.h"

namespace airpane::secure {

// $XDG_STATE_HOME/airpane, or ~/.local/state/airpane; empty for a user with no home.
std::filesystem::path default_state_folder();

class PeerFile {
 public:
  // Each role has its own file in the folder.
  PeerFile(const std::filesystem::path& folder, Role own_role);

  const std::filesystem::path& path() const { return path_; }
  // A missing file is an empty list.
  PeerList read() const;
  // Reads, edits and replaces the file in one step, and returns the result. A file that cannot be
  // read is left as it is.
  PeerList update(const std::function<void(PeerList&)>& edit) const;
  // Whether the file was written, replaced or removed since this was last asked. One system call.
  bool poll_change();

 private:
  std::filesystem::path path_;
  std::optional<std::array<int64_t, 4>> stamp_;
};

}  // namespace airpane::secure
