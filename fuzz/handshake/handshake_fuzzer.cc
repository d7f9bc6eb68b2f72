// A client and a server handshake, with an attacker between them who may even know the code.
#include "common/secure/credentials.h"
#include "common/secure/envelope.h"
#include "common/secure/handshake.h"
#include "common/secure/pairing_text.h"
#include "fuzz/script.h"
#include "fuzz/target.h"

namespace airpane::fuzz {
namespace {

using namespace secure;

enum Action : uint8_t {
  kDeliver,
  kReplay,
  kRaw,
  kMergeFields,
  kScrambleFlight,
  kWait,
  kSetBusy,
  kRestart,
  kActions
};

class Scene {
 public:
  explicit Scene(bool sealed)
      : sender_(Credentials::for_tests(Role::kSender, sealed)),
        receiver_(Credentials::for_tests(Role::kReceiver, sealed)) {
    collect();
  }

  void play(const Step& step) {
    const Role from = step.value % 2 == 0 ? Role::kSender : Role::kReceiver;
    switch (step.action % kActions) {
      case kDeliver:
        deliver(from, latest(from));
        break;
      case kReplay:
        deliver(from, history_[step.value / 2 % history_.size()]);
        break;
      case kRaw:
        deliver(from, step.bytes);
        break;
      case kWait:
        now_ += step.value * 50ms;
        break;
      case kSetBusy:
        server_.set_busy(step.value % 2 == 1);
        break;
      case kRestart:
        restart_caller(step.value);
        break;
      default:
        forge(from, step);
    }
    collect();
  }

  // Whatever came before, an honest sender at a new address still gets in.
  void check_recovery() {
    server_.set_busy(false);
    sender_ = Credentials::for_tests(Role::kSender, receiver_.sealed());
    restart_caller(0);
    path_.remote.scope = 1;
    agreements_ = 0;
    collect();
    for (int trip = 0; trip < 4; ++trip) {
      play({kDeliver, 0});
      play({kDeliver, 1});
    }
    require(agreements_ == 2, "an honest call succeeds");
  }

 private:
  Bytes& latest(Role from) { return from == Role::kSender ? request_ : reply_; }

  void restart_caller(uint8_t host) {
    path_.remote.address[0] = host;
    client_ = std::make_unique<ClientHandshake>(sender_, path_.local, now_);
  }

  // Alters the latest message, and proves it with the true secret so that it reaches DTLS.
  void forge(Role from, const Step& step) {
    std::optional<Envelope> envelope = unpack_envelope(latest(from));
    if (!envelope) return;
    proto::Handshake& message = envelope->message;
    if (step.action % kActions == kMergeFields) {
      message.MergeFromString(string_of(step.bytes));
    } else {
      std::string& flight = *message.mutable_flight();
      flight.resize(std::max(flight.size(), step.bytes.size()));
      for (size_t i = 0; i < step.bytes.size(); ++i) flight[i] = static_cast<char>(flight[i] ^ step.bytes[i]);
    }
    deliver(from, pack_envelope(message, from, receiver_.secret_of_sender({}).value_or(Secret{}).key));
  }

  void deliver(Role from, const Bytes& datagram) {
    if (from == Role::kReceiver) return client_->handle_datagram(now_, datagram);
    server_.handle_datagram(now_, path_, datagram);
    if (const std::optional<HandshakeDatagram> reply = server_.poll_datagram(now_)) {
      require(reply->bytes.size() <= datagram.size(), "no reply is longer than its request");
      history_.push_back(reply_ = reply->bytes);
    }
  }

  void collect() {
    require(!server_.poll_datagram(now_), "the receiver never speaks unasked");
    if (const auto request = client_->poll_datagram(now_)) history_.push_back(request_ = request->bytes);
    if (const auto agreement = server_.poll_agreement()) check(*agreement);
    const auto outcome = client_->poll_outcome(now_);
    if (outcome && std::holds_alternative<Agreement>(*outcome)) check(std::get<Agreement>(*outcome));
    require(std::min(client_->poll_deadline(), server_.poll_deadline()) > now_, "neither end spins");
  }

  void check(const Agreement& agreement) {
    require(tidy_name(agreement.peer_name) == agreement.peer_name, "a peer's name is harmless");
    ++agreements_;
  }

  Instant now_{};
  net::Path path_;
  Credentials sender_;
  Credentials receiver_;
  std::unique_ptr<ClientHandshake> client_ = std::make_unique<ClientHandshake>(sender_, path_.local, now_);
  ServerHandshake server_{receiver_};
  Bytes request_;
  Bytes reply_;
  std::vector<Bytes> history_;
  int agreements_ = 0;
};

}  // namespace

// An honest call, sealed and not, with each of its messages in turn open to change.
std::vector<Bytes> seeds() {
  std::vector<Bytes> scripts;
  for (uint8_t variant = 0; variant < 32; ++variant) {
    std::vector<Step> steps{{.value = variant}};
    for (uint8_t turn = 0; turn < 8; ++turn) {
      steps.push_back({kDeliver, turn});
      if (turn != variant / 4) continue;
      steps.back() =
          variant % 4 < 2 ? Step{kMergeFields, turn, {0x08, 0x01}} : Step{kScrambleFlight, turn, Bytes(40)};
    }
    scripts.push_back(write_script(steps));
  }
  return scripts;
}

}  // namespace airpane::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace airpane::fuzz;
  const std::vector<Step> steps = read_script({data, size}, 100);
  if (steps.empty()) return 0;
  Scene scene(steps.front().value % 2 == 0);
  for (const Step& step : std::span(steps).subspan(1)) scene.play(step);
  scene.check_recovery();
  return 0;
}
