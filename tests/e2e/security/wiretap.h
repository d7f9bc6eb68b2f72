// A relay on loopback between one sender and a receiver, which may do as it likes with each datagram.
#pragma once

#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "common/net/udp_socket.h"

namespace airpane::test {

// On a free port of 127.0.0.1.
std::unique_ptr<net::UdpSocket> loopback_socket();
bool await_datagram(const net::UdpSocket& socket, Duration limit);

class Wiretap {
 public:
  // Runs on the relay's thread, and returns what to pass on.
  using Meddler = std::function<std::vector<Bytes>(const Bytes& datagram, bool from_sender)>;

  Wiretap(const std::string& receiver, Meddler meddler);

  std::string address() const { return net::to_string(socket_->local()); }

 private:
  void relay(const std::stop_token& stop);

  net::Endpoint receiver_;
  Meddler meddler_;
  std::unique_ptr<net::UdpSocket> socket_ = loopback_socket();
  std::jthread thread_{[this](const std::stop_token& stop) { relay(stop); }};
};

}  // namespace airpane::test
