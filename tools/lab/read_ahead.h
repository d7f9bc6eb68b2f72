#pragma once

#include <exception>
#include <optional>
#include <utility>

namespace airpane::lab {

// Holds the next item of an input, which is read while the one before is still being worked on. An error
// in reading waits its turn too, so that all which came before it is written.
template <typename Item>
class ReadAhead {
 public:
  // `read` returns std::optional<Item>.
  template <typename Read>
  void fetch(const Read& read) {
    try {
      item_ = read();
    } catch (...) {
      error_ = std::current_exception();
    }
  }

  bool has_item() const { return item_.has_value(); }

  // Nothing at the end of the input. Throws what the reading threw.
  std::optional<Item> take() {
    if (error_) std::rethrow_exception(error_);
    return std::exchange(item_, std::nullopt);
  }

 private:
  std::optional<Item> item_;
  std::exception_ptr error_;
};

}  // namespace airpane::lab
