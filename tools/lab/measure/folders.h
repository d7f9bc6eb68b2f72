// Where runs are made, and where they end up.
#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace airpane::lab {

inline constexpr std::string_view kSendLog = "send.log";
inline constexpr std::string_view kReceiveLog = "recv.log";

// A new hidden folder in `parent`, which is made if need be. It is removed with all that it holds.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(const std::filesystem::path& parent);
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

// Throws Failure if `out` has statistics that measure did not write, which publishing would replace.
void check_replaceable(const std::filesystem::path& out);

// Moves finished runs into `out`, in place of an earlier measurement: one run's files directly, or
// else a numbered folder for each. Other files stay.
void publish_runs(const std::vector<std::filesystem::path>& runs, const std::filesystem::path& out);

}  // namespace airpane::lab
