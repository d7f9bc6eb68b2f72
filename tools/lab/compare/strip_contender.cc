#include <cstring>
#include <map>
#include <numeric>

#include "common/wire/packet.h"
#include "tools/lab/compare/contenders.h"
#include "tools/lab/summary/cpu_time.h"

namespace airpane::lab {
namespace {

struct StripHeader {
  uint32_t frame;
  uint32_t strip;
  uint32_t offset;
  uint32_t decodable;  // the longest prefix that decodes, once the strip is whole up to this packet's end
};

constexpr size_t kStripPayload = wire::kMaxDatagramBytes - sizeof(StripHeader);
// Stands for a link with no bottleneck.
constexpr BitRate kFastestLink = BitRate::mbps(1e7);

class RawCodec final : public StripCodec {
 public:
  int rows() const override { return 16; }
  bool cuts_strips() const override { return false; }

  CodedStrip encode(ImageView strip, size_t /*room*/) override {
    CodedStrip coded{Bytes(kPixelBytes * strip.size.area()), {kPixelBytes * strip.size.area()}};
    uint8_t* out = coded.bytes.data();
    for (int y = 0; y < strip.size.height; ++y) {
      for (int x = 0; x < strip.size.width; ++x, out += kPixelBytes)
        std::memcpy(out, strip.row(y) + x, kPixelBytes);
    }
    at_fullest();
    return coded;
  }

  void decode(ByteView prefix, MutableImageView strip) override {
    const uint8_t* in = prefix.data();
    for (int y = 0; y < strip.size.height; ++y) {
      for (int x = 0; x < strip.size.width; ++x, in += kPixelBytes)
        std::memcpy(strip.row(y) + x, in, kPixelBytes);
    }
  }

 private:
  static constexpr size_t kPixelBytes = 3;
};

// Keeps each frame's packets until its deadline, and then decodes what is whole.
class StripReceiver {
 public:
  StripReceiver(const Contest& contest, StripCodec& codec)
      : contest_(contest),
        codec_(codec),
        board_(contest.footage, codec.rows()),
        screen_(contest.footage.size()) {}

  void receive(Link& link, Duration now) {
    for (Arrival& arrival : link.receive(Instant(now))) {
      StripHeader header{};
      std::memcpy(&header, arrival.bytes.data(), sizeof header);
      if (header.frame < board_.judged() || arrival.time > Instant(contest_.deadline(header.frame))) continue;
      waiting_[{header.frame, header.strip, header.offset}] = std::move(arrival.bytes);
    }
    while (board_.judged() < contest_.footage.frames.size() && contest_.deadline(board_.judged()) <= now) {
      for (size_t strip = 0; strip < board_.strips().size(); ++strip) decode(strip);
      board_.judge(screen_.view());
    }
  }

  const Scoreboard& board() const { return board_; }
  Duration decode_time() const { return decode_time_; }

 private:
  void decode(size_t strip) {
    const size_t frame = board_.judged();
    Bytes whole;
    size_t decodable = 0;
    for (; !waiting_.empty(); waiting_.erase(waiting_.begin())) {
      const Bytes& packet = waiting_.begin()->second;
      StripHeader header{};
      std::memcpy(&header, packet.data(), sizeof header);
      if (header.frame != frame || header.strip != strip) break;
      if (header.offset != whole.size()) continue;
      whole.insert(whole.end(), packet.begin() + sizeof header, packet.end());
      decodable = header.decodable;
    }
    if (decodable == 0) return;
    board_.update_strip(strip, static_cast<int64_t>(frame));
    const CpuTimer timer(decode_time_);
    codec_.decode(ByteView(whole).first(decodable), screen_.mutable_view().crop(board_.strips()[strip]));
  }

  const Contest& contest_;
  StripCodec& codec_;
  Scoreboard board_;
  Image screen_;
  std::map<std::array<uint32_t, 3>, Bytes> waiting_;  // by frame, strip and offset
  Duration decode_time_{};
};

// The longest prefix that decodes, of at most this many bytes.
size_t longest_prefix(const CodedStrip& coded, size_t bytes) {
  const auto beyond = std::ranges::upper_bound(coded.ends, bytes);
  return beyond == coded.ends.begin() ? 0 : *std::prev(beyond);
}

class StripSender {
 public:
  StripSender(const Contest& contest, StripCodec& codec, Link& link, StripReceiver& receiver)
      : contest_(contest),
        codec_(codec),
        link_(link),
        receiver_(receiver),
        strips_(strips_of(contest.footage.size(), codec.rows())),
        last_sent_(strips_.size()) {}

  void send_frame(size_t frame) {
    frame_ = frame;
    now_ = std::max(now_, contest_.captured(frame));
    codec_.adapt(payload_of(rate() * period()) / static_cast<double>(strips_.size()));
    // Those that have waited longest go first, so that a slow link starves no part of the screen.
    std::vector<size_t> order(strips_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [this](size_t strip) { return last_sent_[strip]; });
    codec_.cuts_strips() ? send_cut(order) : send_in_layers(order);
  }

  Duration encode_time() const { return encode_time_; }

 private:
  void send_cut(const std::vector<size_t>& order) {
    for (size_t turn = 0; turn < order.size(); ++turn) {
      const size_t room = room_until(slot_end(turn), turn);
      if (room == 0) continue;
      const CodedStrip coded = encode(order[turn], room);
      send(order[turn], coded, 0, longest_prefix(coded, room));
    }
  }

  void send_in_layers(const std::vector<size_t>& order) {
    std::vector<CodedStrip> coded;
    coded.reserve(order.size());
    for (const size_t strip : order) coded.push_back(encode(strip, 0));
    std::vector<size_t> sent(order.size());
    for (size_t layer = 0; layer < coded.front().ends.size(); ++layer) {
      for (size_t turn = 0; turn < order.size(); ++turn) {
        const size_t end = coded[turn].ends[layer];
        if (layer > 0 && sent[turn] != coded[turn].ends[layer - 1]) continue;
        if (end - sent[turn] > room_until(slot_end(order.size() - 1), turn)) continue;
        send(order[turn], coded[turn], sent[turn], end);
        sent[turn] = end;
      }
    }
  }

  CodedStrip encode(size_t strip, size_t room) {
    const CpuTimer timer(encode_time_);
    return codec_.encode(contest_.footage.frames[frame_].pixels.crop(strips_[strip]), room);
  }

  // Paced at the link's rate.
  void send(size_t strip, const CodedStrip& coded, size_t from, size_t to) {
    for (size_t offset = from; offset < to; offset += kStripPayload) {
      const size_t size = std::min(kStripPayload, to - offset);
      const StripHeader header{static_cast<uint32_t>(frame_), static_cast<uint32_t>(strip),
                               static_cast<uint32_t>(offset),
                               static_cast<uint32_t>(longest_prefix(coded, offset + size))};
      std::array<uint8_t, wire::kMaxDatagramBytes> packet;
      std::memcpy(packet.data(), &header, sizeof header);
      std::memcpy(packet.data() + sizeof header, &coded.bytes[offset], size);
      link_.send(Instant(now_), ByteView(packet).first(sizeof header + size));
      // Rounded up, as the link does, or the packet would still count as queued.
      if (rate() > BitRate()) now_ += std::min(DataSize::bytes(size + overhead()) / rate() + 1ns, period());
      last_sent_[strip] = frame_ + 1;
    }
  }

  Duration period() const { return contest_.footage.frames[frame_].period; }
  Duration slot_end(size_t turn) const {
    return contest_.captured(frame_) + period() * static_cast<int64_t>(turn + 1) / std::ssize(strips_);
  }
  BitRate rate() const {
    return std::clamp(link_.capacity(Instant(now_)) - link_.settings().cross_traffic, BitRate(),
                      kFastestLink);
  }
  size_t overhead() const { return sizeof(StripHeader) + link_.settings().header_bytes; }
  double payload_of(DataSize on_link) const {
    const auto bytes = static_cast<double>(on_link.in_bytes());
    const auto headers = static_cast<double>(overhead());
    return std::max(0.0, bytes - headers * std::ceil(bytes / (kStripPayload + headers)));
  }

  // A strip may overrun by half of L, which leaves the other half for a link that slows meanwhile.
  // On a dead link it waits for its turn's end, in case the link comes back.
  size_t room_until(Duration end, size_t turn) {
    if (rate() == BitRate()) now_ = std::max(now_, slot_end(turn));
    receiver_.receive(link_, now_);  // which also brings the link's queue up to date
    const DataSize room = rate() * (end + contest_.latency_budget / 2 - now_) - link_.queued();
    return room > DataSize() ? static_cast<size_t>(payload_of(room)) : 0;
  }

  const Contest& contest_;
  StripCodec& codec_;
  Link& link_;
  StripReceiver& receiver_;
  std::vector<Rect> strips_;
  std::vector<size_t> last_sent_;
  size_t frame_ = 0;
  Duration now_{};
  Duration encode_time_{};
};

// For the first frame's most demanding strip, with no limit on its size.
double strip_encoder_bytes(const Footage& footage, StripCodec& codec) {
  HeapMeter heap;
  codec.at_fullest = [&heap] { heap.mark(); };
  for (const Rect strip : strips_of(footage.size(), codec.rows()))
    codec.encode(footage.frames.front().pixels.crop(strip), UINT32_MAX);
  codec.at_fullest = [] {};
  return heap.bytes();
}

}  // namespace

ContenderResult run_strip_codec(const Contest& contest, StripCodec& codec) {
  const Footage& footage = contest.footage;
  // It also tells a codec that adapts how large its strips are.
  const double encoder_bytes = strip_encoder_bytes(footage, codec);
  Link link(contest.link, contest.seed);
  StripReceiver receiver(contest, codec);
  StripSender sender(contest, codec, link, receiver);
  for (size_t frame = 0; frame < footage.frames.size(); ++frame) sender.send_frame(frame);
  receiver.receive(link, contest.last_deadline());

  ContenderResult result = receiver.board().result();
  result.rate = delivered_by(link) / footage.duration();
  result.encode_time = sender.encode_time() / std::ssize(footage.frames);
  result.decode_time = receiver.decode_time() / std::ssize(footage.frames);
  result.encoder_bytes = encoder_bytes;
  return result;
}

ContenderResult run_raw(const Contest& contest) {
  RawCodec codec;
  return run_strip_codec(contest, codec);
}

}  // namespace airpane::lab
