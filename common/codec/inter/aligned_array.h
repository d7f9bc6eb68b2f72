#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <new>
#include <utility>

namespace airpane::codec {

// A picture-sized array of zeros that starts on a cache line. A page costs nothing until it is used.
template <typename Number>
class AlignedArray {
 public:
  explicit AlignedArray(size_t count) : bytes_(count * sizeof(Number)) {
    void* pages = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) throw std::bad_alloc();
    // The rows of one MB lie in 16 small pages, so large pages save many address translations.
    madvise(pages, bytes_, MADV_HUGEPAGE);
    data_ = static_cast<Number*>(pages);
  }
  AlignedArray(AlignedArray&& other) noexcept
      : bytes_(other.bytes_), data_(std::exchange(other.data_, nullptr)) {}
  ~AlignedArray() {
    if (data_ != nullptr) munmap(data_, bytes_);
  }

  Number* data() { return data_; }
  const Number* data() const { return data_; }

 private:
  size_t bytes_;
  Number* data_ = nullptr;
};

}  // namespace airpane::codec
