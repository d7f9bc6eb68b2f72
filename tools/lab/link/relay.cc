#include "tools/lab/link/relay.h"

#include <algorithm>

namespace airpane::lab {
namespace {

constexpr size_t kMostClients = 32;
// A dense stream is passed on in batches this far apart, which costs far less than one at a time.
constexpr Duration kBatchInterval = 100us;

LinkSettings with_headers_of(const net::Endpoint& server, LinkSettings settings) {
  settings.header_bytes = net::is_ipv4(server) ? 28 : 48;
  return settings;
}

uint64_t drops_of(const net::UdpSocket& socket) {
  return socket.receive_overflows() + socket.send_failures().count;
}

}  // namespace

Relay::Relay(net::EventLoop& loop, const RelayRoute& route, LinkSettings forward, uint64_t seed)
    : loop_(loop),
      server_(route.server),
      front_(route.listen),
      forward_(with_headers_of(server_, std::move(forward)), seed),
      backward_(return_direction(forward_.settings()), ~seed) {
  loop_.watch(front_.descriptor());
}

Relay::~Relay() {
  while (!clients_.empty()) forget_quietest_client();
  loop_.unwatch(front_.descriptor());
}

Instant Relay::turn() {
  read_clients();
  if (!start_) return kNever;
  const Instant now = Clock::now();
  bool delivered = deliver(forward_.receive(link_time(now)), Direction::kForward);
  for (Client& client : clients_) read_server(client);
  delivered |= deliver(backward_.receive(link_time(Clock::now())), Direction::kBackward);
  const Instant due = std::min(forward_.next_deadline(), backward_.next_deadline());
  if (due == kNever) return kNever;
  return std::max(*start_ + due.time_since_epoch(), delivered ? now + kBatchInterval : now);
}

uint64_t Relay::own_drops() const {
  uint64_t drops = own_drops_ + drops_of(front_);
  for (const Client& client : clients_) drops += drops_of(*client.socket);
  return drops;
}

void Relay::read_clients() {
  for (const net::Datagram& datagram : front_.receive()) {
    if (!start_) start_ = datagram.arrival;
    Client& client = client_for(datagram);
    client.last_heard = datagram.arrival;
    forward_.send(link_time(datagram.arrival), datagram.bytes, client.flow);
  }
}

void Relay::read_server(Client& client) {
  for (const net::Datagram& datagram : client.socket->receive()) {
    if (datagram.path.remote.port != server_.port) continue;
    backward_.send(link_time(datagram.arrival), datagram.bytes, client.flow);
  }
}

Relay::Client& Relay::client_for(const net::Datagram& datagram) {
  const auto known = std::ranges::find(clients_, datagram.path, &Client::path);
  if (known != clients_.end()) return *known;
  if (clients_.size() == kMostClients) forget_quietest_client();
  const net::Endpoint local = net::is_loopback(server_) ? net::Endpoint{server_.address} : net::Endpoint{};
  auto socket = std::make_unique<net::UdpSocket>(local);
  loop_.watch(socket->descriptor());
  return clients_.emplace_back(Client{next_flow_++, datagram.path, datagram.arrival, std::move(socket)});
}

void Relay::forget_quietest_client() {
  const auto quietest = std::ranges::min_element(clients_, {}, &Client::last_heard);
  own_drops_ += drops_of(*quietest->socket);
  loop_.unwatch(quietest->socket->descriptor());
  clients_.erase(quietest);
}

bool Relay::deliver(std::span<const Arrival> arrivals, Direction direction) {
  for (size_t next = 0; next < arrivals.size();) {
    const uint32_t flow = arrivals[next].flow;
    batch_.clear();
    for (; next < arrivals.size() && arrivals[next].flow == flow; ++next)
      batch_.emplace_back(arrivals[next].bytes);
    const auto client = std::ranges::find(clients_, flow, &Client::flow);
    if (client == clients_.end()) continue;
    const size_t gone = direction == Direction::kForward ? client->socket->send({server_}, batch_)
                                                         : front_.send(client->path, batch_);
    own_drops_ += batch_.size() - gone;
  }
  return !arrivals.empty();
}

}  // namespace airpane::lab
