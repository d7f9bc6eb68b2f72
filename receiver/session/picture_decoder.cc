#include "receiver/session/picture_decoder.h"

#include <algorithm>
#include <new>
#include <utility>

#include "common/base/log.h"

namespace airpane::receiver {
namespace {

// About half a millisecond of decoding, after which the socket is served again.
constexpr int kPacketsPerStep = 24;
// Fewer are decoded in about the time that it takes to wake the workers and wait for them.
constexpr uint64_t kPacketsWorthThreads = 8;
// A scroll packs many rows into each packet, and they take longer to decode than they took to code.
constexpr size_t kPackedSlicesWorthThreads = 6;
// Several steps: one thread is then not keeping up with the link.
constexpr Duration kLagWorthThreads = 3ms;
// Bounds the work that a sender can ask for with its lists of abandoned MBs, in whole pictures.
constexpr int64_t kMostPicturesAbandoned = 4;

}  // namespace

PictureDecoder::PictureDecoder(ReceiveLink& link, PictureSink& sink, const DecodeOptions& options,
                               int64_t& serial)
    : link_(link), sink_(sink), options_(options), serial_(serial) {
  if (options.with_stream) stream_.emplace();
}

wire::Work PictureDecoder::work(Instant now) {
  work_began_ = now;
  work_ = {};
  work_typical_ = true;
  slices_.clear();
  // While packets are still coming, one thread mostly keeps up, and leaves the other cores to the network
  // or to a sender on this machine. Once a picture's end is here, all of the rest is delay.
  const bool hurry = link_.packets().packets_to_an_end() >= kPacketsWorthThreads ||
                     now - link_.packets().waiting_since().value_or(now) > kLagWorthThreads;
  size_t packed_slices = 0;
  for (int taken = 0; taken < kPacketsPerStep * (hurry ? 2 * options_.threads - 1 : 1); ++taken) {
    const ReceivedPacket* packet = link_.packets().take();
    if (packet == nullptr) break;
    if (!open_) open_picture(*packet, now);
    if (broken_) return work_;
    note_packet(*packet, now);
    wire::ByteReader body(packet->body());
    const size_t before = slices_.size();
    for (ByteView slice = wire::next_slice(body); !slice.empty(); slice = wire::next_slice(body)) {
      slices_.push_back({.bytes = slice});
    }
    packed_slices += std::max<size_t>(slices_.size() - before, 1) - 1;
  }
  if (slices_.empty()) return work_;
  decoder_->use_threads(hurry || packed_slices >= kPackedSlicesWorthThreads);
  decode_slices();
  return work_;
}

void PictureDecoder::open_picture(const ReceivedPacket& packet, Instant now) {
  const wire::PictureHeader& picture = packet.header.picture;
  completing_ = packet.header;
  completing_arrived_ = packet.arrived;
  completing_taken_ = now;
  const codec::StreamFormat format{picture.format.size, picture.format.motion || picture.format.film,
                                   picture.format.film};
  if (!decoder_ || picture.idr || picture.epoch != epoch_ || format != format_) {
    broken_ = !restart(format, picture.epoch);
    if (broken_) return;
    redraw_ = true;
    work_typical_ = false;
    if (!picture.idr) {
      // The whole IDR picture was lost. A conformant stream still needs one, so it is all gaps.
      completing_.picture.refinement = true;
      push_picture(1, now);
    }
  }
  if (picture.intra_only) decoder_->expect_intra_only();
  open_ = true;
}

// Within an epoch only the format changes, and the picture stays on the screen.
bool PictureDecoder::restart(codec::StreamFormat format, uint8_t epoch) {
  if (format.film && !codec::suits_film(format.size)) return false;
  if (epoch != epoch_ || format.size != format_.size) decoder_.reset();
  format_ = format;
  epoch_ = epoch;
  const ImageView background = decoder_ ? decoder_->picture() : ImageView{};
  try {
    if (stream_) stream_->restart(format, background);
    decoder_ =
        std::make_unique<codec::Decoder>(format, options_.threads, codec::best_simd_target(), background);
  } catch (const std::bad_alloc&) {
    logging::warn("there is not enough memory for a {}x{} picture", format.size.width, format.size.height);
    return false;
  }
  return true;
}

void PictureDecoder::note_packet(const ReceivedPacket& packet, Instant now) {
  coding_time_ = std::max(coding_time_, packet.header.picture.coding_time);
  if (packet.arrived < completing_arrived_) return;
  completing_ = packet.header;
  completing_arrived_ = packet.arrived;
  completing_taken_ = now;
}

void PictureDecoder::decode_slices() {
  broken_ = !decoder_->decode(slices_);
  if (broken_) return;
  for (const codec::Slice& slice : slices_) {
    work_ += {slice.mbs.count, DataSize::bytes(slice.bytes.size())};
    if (stream_) stream_->add(slice);
  }
  bytes_ += work_.size.in_bytes();
}

void PictureDecoder::finish_work(Instant now) {
  if (broken_) return;
  if (const std::optional<int> lost = link_.packets().close_picture()) push_picture(*lost, now);
  // Making a decoder says nothing of its speed.
  link_.handle_decoded(now, work_typical_ ? work_ : wire::Work{},
                       work_typical_ ? now - work_began_ : Duration{});
}

void PictureDecoder::push_picture(int lost_packets, Instant now) {
  const Rect whole = Rect::of(format_.size);
  const std::span<const Rect> written = decoder_->finish_picture();
  mark_blocks();
  sink_.push({.info = {.serial = serial_++,
                       .frame = completing_.picture.frame,
                       .size = format_.size,
                       .refinement = completing_.picture.refinement,
                       .bytes = std::exchange(bytes_, 0),
                       .lost_packets = lost_packets,
                       .times = picture_times(now),
                       .film = format_.film},
              .pixels = decoder_->picture(),
              .changed = std::exchange(redraw_, false) ? std::span(&whole, 1) : written,
              .stream = stream_ ? stream_->finish_picture() : ByteView{},
              .blocks = blocks_,
              .workers = &decoder_->workers()});
  coding_time_ = {};
  open_ = false;
}

PictureTimes PictureDecoder::picture_times(Instant now) const {
  const ClockOffset clock = link_.sender_clock(now);
  PictureTimes times{.decoding_resumed = completing_taken_, .decoded = now, .clock_error = clock.error};
  times.last_arrived = std::min(completing_arrived_, completing_taken_);
  // Within its error, the offset may have a packet arrive before it left.
  const Duration ahead = std::min(clock.ahead, times.last_arrived - completing_.sent);
  times.captured = completing_.picture.captured + ahead;
  times.last_sent = completing_.sent + ahead;
  times.coding_began = std::min(times.captured + completing_.picture.coding_delay, times.last_sent);
  times.coding_ended = std::min(times.coding_began + coding_time_, times.last_sent);
  return times;
}

void PictureDecoder::mark_blocks() {
  const std::span<const codec::MbStatus> status = decoder_->statuses();
  blocks_.resize(status.size());
  std::ranges::transform(status, blocks_.begin(),
                         [](codec::MbStatus mb) { return mb.written ? mb.qp : kSkippedBlock; });
  int64_t room = kMostPicturesAbandoned * std::ssize(blocks_);
  for (const wire::MbRun mbs : link_.abandoned_mbs()) {
    if ((room -= mbs.count) < 0) break;
    for (auto mb = static_cast<size_t>(mbs.first);
         mb < std::min(static_cast<size_t>(mbs.end()), blocks_.size()); ++mb) {
      if (blocks_[mb] == kSkippedBlock) blocks_[mb] = kConcealedBlock;
    }
  }
  link_.abandoned_mbs().clear();
}

}  // namespace airpane::receiver
