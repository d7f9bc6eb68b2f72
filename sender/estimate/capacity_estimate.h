// Estimates the link's capacity from when packets left and when they arrived.
//
// Only a packet that had to queue says what the link can do: the time since the arrival before it is
// then all the link's. Gaps that the encoder made, and waits for a radio's turn, never count. Packets
// that met no queue give a lower bound, which lets the estimate grow. With no packets, it holds.
#pragma once

#include <cstdint>
#include <optional>

#include "common/base/units.h"

namespace airpane::sender {

// The train of small control packets, which say nothing of the capacity.
inline constexpr uint64_t kNoTrain = 0;

struct Delivery {
  uint64_t train = kNoTrain;  // packets of one picture or one probe
  Instant sent;
  Instant arrived;  // on the receiver's clock
  DataSize size;
  bool overtaken = false;  // a later packet arrived first
};

// A longer wait for a packet of this size is the link standing still: a radio's turn comes round sooner,
// and the rate does not fall to a quarter between two packets.
constexpr Duration shortest_stall(DataSize size, BitRate rate) { return 8ms + 4 * (size / rate); }

class CapacityEstimate {
 public:
  BitRate rate() const { return rate_; }
  // Whether the link's limit has shown lately. If not, there may be much more.
  bool confirmed() const { return samples_without_queue_ < kSamplesToDoubt; }

  // In order of arrival.
  void add(const Delivery& delivery);
  // Some arrivals will never be reported, so the next does not follow on from the last.
  void interrupt();
  void end_train();

  // While probing at the start, each sample is believed in full.
  void set_probing(bool probing) { probing_ = probing; }

 private:
  // One sample without a queue may be a small picture.
  static constexpr int kSamplesToDoubt = 2;

  // Packets that arrived together, as a radio or a network card hands them over.
  struct Group {
    Instant first_sent;
    Instant first_arrived;
    Instant last_arrived;
    DataSize first_size;
    DataSize size;
  };
  struct Flow {
    DataSize size;
    Duration time{};
    int groups = 0;

    void add(DataSize more, Duration longer);
  };

  void close_group();
  void take_sample();

  BitRate rate_ = BitRate::mbps(20);  // weak Wi-Fi, until the probe knows better
  bool probing_ = false;
  int samples_without_queue_ = 0;

  uint64_t train_ = kNoTrain;
  Duration quickest_ = Duration::max();  // this train's shortest trip, the clocks' offset included
  std::optional<Group> group_;
  std::optional<Instant> previous_arrival_;
  bool after_stall_ = false;
  Flow queued_;
  Flow last_bunch_;
  Flow all_;
  DataSize opening_size_;  // what came with the train's first packet
};

}  // namespace airpane::sender
