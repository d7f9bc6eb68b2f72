#include "tests/e2e/security/wiretap.h"

#include <poll.h>

namespace airpane::test {

std::unique_ptr<net::UdpSocket> loopback_socket() {
  return std::make_unique<net::UdpSocket>(net::resolve("127.0.0.1:0").front());
}

bool await_datagram(const net::UdpSocket& socket, Duration limit) {
  pollfd input{.fd = socket.descriptor(), .events = POLLIN};
  return ::poll(&input, 1, static_cast<int>(to_ms(limit))) == 1;
}

Wiretap::Wiretap(const std::string& receiver, Meddler meddler)
    : receiver_(net::resolve(receiver).front()), meddler_(std::move(meddler)) {}

void Wiretap::relay(const std::stop_token& stop) {
  net::Endpoint sender;
  while (!stop.stop_requested()) {
    if (!await_datagram(*socket_, 20ms)) continue;
    for (const net::Datagram& datagram : socket_->receive()) {
      const bool from_sender = datagram.path.remote != receiver_;
      if (from_sender) sender = datagram.path.remote;
      for (const Bytes& passed : meddler_({datagram.bytes.begin(), datagram.bytes.end()}, from_sender)) {
        socket_->send({.remote = from_sender ? receiver_ : sender}, passed);
      }
    }
  }
}

}  // namespace airpane::test
