// Sizes and rates, with only the operators that make physical sense.
#pragma once

#include <compare>
#include <concepts>
#include <cstdint>

#include "common/base/time.h"

namespace airpane {

// An amount of data. It counts bits, as a coded macroblock is not a whole number of bytes.
class DataSize {
 public:
  constexpr DataSize() = default;
  static constexpr DataSize bits(std::integral auto count) { return DataSize(static_cast<int64_t>(count)); }
  static constexpr DataSize bytes(std::integral auto count) {
    return DataSize(static_cast<int64_t>(count) * 8);
  }

  constexpr int64_t in_bits() const { return bits_; }
  constexpr int64_t in_bytes() const { return (bits_ + 7) / 8; }

  constexpr auto operator<=>(const DataSize&) const = default;
  constexpr DataSize operator+(DataSize other) const { return DataSize(bits_ + other.bits_); }
  constexpr DataSize operator-(DataSize other) const { return DataSize(bits_ - other.bits_); }
  constexpr DataSize& operator+=(DataSize other) { return *this = *this + other; }
  constexpr DataSize& operator-=(DataSize other) { return *this = *this - other; }
  constexpr DataSize operator*(double factor) const {
    return DataSize(static_cast<int64_t>(static_cast<double>(bits_) * factor));
  }
  constexpr double operator/(DataSize other) const {
    return static_cast<double>(bits_) / static_cast<double>(other.bits_);
  }

 private:
  constexpr explicit DataSize(int64_t bits) : bits_(bits) {}
  int64_t bits_ = 0;
};

class BitRate {
 public:
  constexpr BitRate() = default;
  static constexpr BitRate bps(double rate) { return BitRate(rate); }
  static constexpr BitRate mbps(double rate) { return BitRate(rate * 1e6); }

  constexpr double in_bps() const { return bps_; }
  constexpr double in_mbps() const { return bps_ / 1e6; }

  constexpr auto operator<=>(const BitRate&) const = default;
  constexpr BitRate operator+(BitRate other) const { return BitRate(bps_ + other.bps_); }
  constexpr BitRate operator-(BitRate other) const { return BitRate(bps_ - other.bps_); }
  constexpr BitRate operator*(double factor) const { return BitRate(bps_ * factor); }
  constexpr double operator/(BitRate other) const { return bps_ / other.bps_; }

 private:
  constexpr explicit BitRate(double bps) : bps_(bps) {}
  double bps_ = 0;
};

constexpr DataSize operator*(BitRate rate, Duration span) {
  return DataSize::bits(static_cast<int64_t>(rate.in_bps() * to_seconds(span)));
}
// The rate must not be zero.
constexpr Duration operator/(DataSize size, BitRate rate) {
  return from_seconds(static_cast<double>(size.in_bits()) / rate.in_bps());
}
// The span must not be zero.
constexpr BitRate operator/(DataSize size, Duration span) {
  return BitRate::bps(static_cast<double>(size.in_bits()) / to_seconds(span));
}

}  // namespace airpane
