#include "common/secure/peer_file.h"

#include <fcntl.h>
#include <pwd.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cstdlib>
#include <thread>

#include "common/base/errors.h"
#include "common/base/file_descriptor.h"
#include "common/base/time.h"

namespace airpane::secure {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_to(std::string_view action, const fs::path& path, int error = errno) {
  throw Failure("cannot {} {}: {}", action, path.string(), errno_text(error));
}

void make_private_folders(const fs::path& folder) {
  fs::path partial;
  for (const fs::path& part : folder) {
    partial /= part;
    if (::mkdir(partial.c_str(), 0700) != 0 && errno != EEXIST) fail_to("create", partial);
  }
}

// The lock is on the folder because the file is replaced. It lasts while the descriptor is open.
FileDescriptor lock_folder(const fs::path& folder) {
  FileDescriptor lock(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!lock) fail_to("open", folder);
  // A holder that was suspended must not hang us. Where locks do not work, as on some network file
  // systems, we go on: the worst that a race does is to lose one pairing.
  const Instant give_up = Clock::now() + 3s;
  while (::flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    if (Clock::now() > give_up) throw Failure("another program keeps {} locked", folder.string());
    std::this_thread::sleep_for(1ms);
  }
  return lock;
}

// Stops once it has more than `limit` bytes.
std::string read_up_to(const FileDescriptor& file, size_t limit, const fs::path& path) {
  std::string text;
  std::array<char, 4096> block{};
  while (text.size() <= limit) {
    const ssize_t count = ::read(file.get(), block.data(), block.size());
    if (count < 0) fail_to("read", path);
    if (count == 0) break;
    text.append(block.data(), static_cast<size_t>(count));
  }
  return text;
}

bool write_durably(const FileDescriptor& file, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = ::write(file.get(), text.data(), text.size());
    if (count < 0) return false;
    text.remove_prefix(static_cast<size_t>(count));
  }
  return ::fsync(file.get()) == 0;
}

void replace_file(const fs::path& path, std::string_view text) {
  std::string draft = path.string() + ".XXXXXX";
  const FileDescriptor file(::mkostemp(draft.data(), O_CLOEXEC));  // with mode 0600
  if (!file) fail_to("write", path);
  if (write_durably(file, text) && ::rename(draft.c_str(), path.c_str()) == 0) return;
  const int error = errno;
  ::unlink(draft.c_str());
  fail_to("write", path, error);
}

// The XDG specification has relative paths ignored.
fs::path absolute_or_empty(const char* path) { return path != nullptr && path[0] == '/' ? path : ""; }

}  // namespace

fs::path default_state_folder() {
  const fs::path state = absolute_or_empty(std::getenv("XDG_STATE_HOME"));
  if (!state.empty()) return state / "airpane";
  fs::path home = absolute_or_empty(std::getenv("HOME"));
  if (const passwd* user = home.empty() ? ::getpwuid(::getuid()) : nullptr) {
    home = absolute_or_empty(user->pw_dir);
  }
  return home.empty() ? home : home / ".local/state/airpane";
}

PeerFile::PeerFile(const fs::path& folder, Role own_role)
    : path_(folder / fmt::format("{}s", role_name(opposite(own_role)))) {}

PeerList PeerFile::read() const {
  const FileDescriptor file(::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file && (errno == ENOENT || errno == ENOTDIR)) return {};
  if (!file) fail_to("read", path_);
  const std::string text = read_up_to(file, kMaxPeerFileBytes, path_);
  try {
    return parse_peer_list(text);
  } catch (const Failure& fault) {
    throw Failure("cannot use the remembered peers in {}: {}; mend the file, or delete it and pair again",
                  path_.string(), fault.what());
  }
}

PeerList PeerFile::update(const std::function<void(PeerList&)>& edit) const {
  make_private_folders(path_.parent_path());
  const FileDescriptor lock = lock_folder(path_.parent_path());
  const PeerList before = read();
  PeerList after = before;
  edit(after);
  if (after != before) replace_file(path_, format_peer_list(after));
  return after;
}

bool PeerFile::poll_change() {
  struct stat status {};
  if (::stat(path_.c_str(), &status) != 0) status = {};
  const std::array<int64_t, 4> stamp{static_cast<int64_t>(status.st_ino), status.st_size,
                                     status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
  return std::exchange(stamp_, stamp) != stamp;
}

}  // namespace airpane::secure
