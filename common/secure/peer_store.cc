#include "common/secure/peer_store.h"

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::secure {

PeerStore::PeerStore(const std::filesystem::path& folder, Role own_role) {
  if (!folder.empty()) file_.emplace(folder, own_role);
}

const PeerList& PeerStore::list() {
  try {
    if (file_ && file_->poll_change()) list_ = file_->read();
  } catch (const Failure& trouble) {
    warn_once(trouble.what());
  }
  return list_;
}

std::optional<Peer> PeerStore::find(const Token& id) {
  const std::vector<Peer>& peers = list().peers;
  const auto found =
      std::find_if(peers.begin(), peers.end(), [&](const Peer& peer) { return peer.id == id; });
  return found == peers.end() ? std::nullopt : std::optional(*found);
}

void PeerStore::update(const std::function<void(PeerList&)>& edit) {
  list();
  try {
    if (file_) {
      list_ = file_->update(edit);
      return;
    }
  } catch (const Failure& trouble) {
    warn_once(trouble.what());
  }
  edit(list_);
}

void PeerStore::warn_once(const std::string& trouble) {
  if (std::exchange(last_trouble_, trouble) == trouble) return;
  logging::warn("pairings will last only for this run: {}", trouble);
}

}  // namespace airpane::secure
