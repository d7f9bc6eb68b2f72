#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

namespace airpane::codec {

// A picture-sized array of zeros that starts on a cache line. A page costs nothing until it is used.
template <typename Number>
class AlignedArray {
 public:
  explicit AlignedArray(size_t count) {
    constexpr size_t kCacheLine = 64;
    const size_t bytes = count * sizeof(Number) + kCacheLine - 1;
    memory_.reset(static_cast<std::byte*>(std::calloc(bytes, 1)));
    if (memory_ == nullptr) throw std::bad_alloc();
    data_ = reinterpret_cast<Number*>(memory_.get() + distance_to(kCacheLine));

    // The rows of one MB lie in 16 small pages, so large pages save many address translations.
    const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
    if (bytes > 2 * page) madvise(memory_.get() + distance_to(page), bytes - 2 * page, MADV_HUGEPAGE);
  }

  Number* data() { return data_; }
  const Number* data() const { return data_; }

 private:
  struct Free {
    void operator()(std::byte* memory) const { std::free(memory); }
  };

  size_t distance_to(size_t alignment) const {
    return -reinterpret_cast<uintptr_t>(memory_.get()) % alignment;
  }

  std::unique_ptr<std::byte, Free> memory_;
  Number* data_ = nullptr;
};

}  // namespace airpane::codec
