// A running program's remembered peers. It follows their file, so that forgetting a peer takes effect
// at once. Trouble with the file is a warning: new peers are then remembered until the program ends.
#pragma once

#include "common/secure/peer_file.h"

namespace airpane::secure {

class PeerStore {
 public:
  // With an empty `folder`, nothing touches the disk.
  PeerStore(const std::filesystem::path& folder, Role own_role);

  const PeerList& list();
  std::optional<Peer> find(const Token& id);
  void update(const std::function<void(PeerList&)>& edit);

 private:
  void warn_once(const std::string& trouble);

  std::optional<PeerFile> file_;
  PeerList list_;
  std::string last_trouble_;
};

}  // namespace airpane::secure
