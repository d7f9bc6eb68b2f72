// What an end can do beyond the first release. Each end offers its set in the handshake, and a session
// uses only what both have. See docs/protocol.md.
#pragma once

#include <cstdint>
#include <initializer_list>

namespace airpane::wire {

// A feature's place is its bit on the wire, so a new one goes last and none is ever removed.
enum class Feature {
  kFilm,        // the receiver decodes 8-bit 4:2:0 pictures
  kChaCha20,    // packets may be sealed with ChaCha20-Poly1305
  kResumption,  // the receiver tells a sender that reconnects whether it was taken over
  kInput,       // the receiver's pointer and keys drive the sender
  kRepair,      // the receiver recovers lost packets from repair packets
  kCount,
};

class Features {
 public:
  constexpr Features() = default;
  constexpr Features(std::initializer_list<Feature> features) {
    for (const Feature feature : features) bits_ |= bit(feature);
  }

  // Bits of features that this version does not know are dropped.
  static constexpr Features from_bits(uint64_t bits) {
    Features known;
    known.bits_ = bits & (bit(Feature::kCount) - 1);
    return known;
  }
  static constexpr Features all() { return from_bits(~uint64_t{0}); }

  constexpr uint64_t bits() const { return bits_; }
  constexpr bool has(Feature feature) const { return (bits_ & bit(feature)) != 0; }
  constexpr Features without(Feature feature) const { return from_bits(bits_ & ~bit(feature)); }
  constexpr Features operator&(Features other) const { return from_bits(bits_ & other.bits_); }
  constexpr bool operator==(const Features&) const = default;

 private:
  static constexpr uint64_t bit(Feature feature) { return uint64_t{1} << static_cast<int>(feature); }

  uint64_t bits_ = 0;
};

}  // namespace airpane::wire
