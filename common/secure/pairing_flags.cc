#include "common/secure/pairing_flags.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cstdio>

#include "common/base/errors.h"
#include "common/base/file_descriptor.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/secure/code_strength.h"
#include "common/secure/pairing_text.h"

namespace airpane::secure {
namespace {

std::string host_name() {
  std::array<char, 256> name{};
  return ::gethostname(name.data(), name.size() - 1) == 0 ? name.data() : "";
}

std::string short_id(const Peer& peer) { return to_hex(ByteView(peer.id).first(4)); }

void forget_peers(const PeerFile& file, const std::vector<std::string>& words) {
  std::vector<Peer> forgotten;
  file.update([&](PeerList& list) {
    const std::vector<Peer> before = list.peers;
    for (const std::string& word : words) {
      const auto meant = [&](const Peer& peer) {
        return word == "all" || word == peer.name || word == short_id(peer);
      };
      if (word != "all" && std::none_of(before.begin(), before.end(), meant)) {
        throw Failure("no remembered peer is called '{}' (see --list-peers)", word);
      }
      std::copy_if(list.peers.begin(), list.peers.end(), std::back_inserter(forgotten), meant);
      std::erase_if(list.peers, meant);
    }
  });
  for (const Peer& peer : forgotten) logging::info("forgot {} ({})", peer.name, short_id(peer));
}

void print_peers(const PeerFile& file) {
  const PeerList list = file.read();
  if (list.peers.empty()) logging::info("no peers are remembered in {}", file.path().string());
  for (const Peer& peer : list.peers) fmt::print("{}  {}\n", short_id(peer), peer.name);
  if (std::fflush(stdout) != 0) throw Failure("cannot print the peers: {}", errno_text());
}

// Standard input may be carrying video. Reading from the background would stop the program.
FileDescriptor open_terminal() {
  if (::isatty(STDERR_FILENO) == 0) return FileDescriptor();
  FileDescriptor terminal(::isatty(STDIN_FILENO) != 0 ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                                      : ::open("/dev/tty", O_RDONLY | O_CLOEXEC));
  const pid_t foreground = ::tcgetpgrp(terminal.get());
  if (foreground > 0 && foreground != ::getpgrp()) return FileDescriptor();
  return terminal;
}

std::optional<std::string> read_typed_line(const FileDescriptor& terminal) {
  std::string line;
  while (true) {
    // Unlike read, poll returns on a signal however its handler was installed.
    pollfd input{.fd = terminal.get(), .events = POLLIN};
    char typed = 0;
    if (::poll(&input, 1, -1) != 1 || ::read(terminal.get(), &typed, 1) != 1) return std::nullopt;
    if (typed == '\n') return line;
    if (line.size() <= kMaxCodeBytes) line += typed;
  }
}

}  // namespace

void PairingFlags::declare(Command command) {
  const std::string_view peer = role_name(opposite(options_.role));
  const char* code_help = options_.role == Role::kSender
                              ? "The code that the receiver shows; needed only the first time"
                              : "The code that a new sender must give (default: a random one)";
  command.option({.name = "--code", .value = "CODE", .help = code_help, .environment = "AIRPANE_CODE"},
                 [this](const std::string& given) {
                   normalise_code(given);
                   options_.code = given;
                 });
  command.toggle("--insecure", "No pairing and no encryption, for packet studies; both ends must give it",
                 options_.insecure);
  command.text({"--name", "NAME", fmt::format("What the {} calls this end (default: the host name)", peer)},
               options_.name);
  command.toggle("--list-peers", fmt::format("List the remembered {}s, and exit", peer), list_peers_);
  command.list({"--forget", "NAME|ID|all", fmt::format("Forget a remembered {}, and exit", peer)}, forget_);
}

bool PairingFlags::run_peer_commands() const {
  if (!list_peers_ && forget_.empty()) return false;
  const std::filesystem::path folder = default_state_folder();
  if (folder.empty()) throw Failure("no peers are remembered: neither XDG_STATE_HOME nor HOME is set");
  const PeerFile file(folder, options_.role);
  if (!forget_.empty()) forget_peers(file, forget_);
  if (list_peers_) print_peers(file);
  return true;
}

Credentials PairingFlags::make_credentials() const {
  CredentialOptions options = options_;
  if (options.name.empty()) options.name = host_name();
  options.state_folder = default_state_folder();
  if (options.insecure) {
    logging::warn("--insecure: anyone on the network can see the picture, or put up their own");
    return Credentials(options);
  }
  if (options.state_folder.empty()) {
    logging::warn("pairings will last only for this run: neither XDG_STATE_HOME nor HOME is set");
  }
  if (options.role == Role::kReceiver && !options.code.empty() && is_weak_code(options.code)) {
    logging::warn(
        "this code is easy to guess, and a host that a sender calls can test guesses offline; leave it "
        "out to get a random one, or choose {} random letters and digits",
        kCodeSymbols);
  }
  return Credentials(options);
}

bool prompt_for_code(Credentials& credentials, std::string_view receiver) {
  const FileDescriptor terminal = open_terminal();
  while (terminal) {
    fmt::print(stderr, "Code shown by {}: ", printable(receiver));
    const std::optional<std::string> line = read_typed_line(terminal);
    if (!line) {
      fmt::print(stderr, "\n");
      break;
    }
    try {
      credentials.set_code(*line);
      return true;
    } catch (const UsageError& error) {
      logging::warn("{}", error.what());
    }
  }
  return false;
}

}  // namespace airpane::secure
