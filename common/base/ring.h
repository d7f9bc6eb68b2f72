#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace airpane {

// A queue whose items are numbered from begin() up to end(). It grows as needed and then reuses its
// storage, so steady use allocates nothing. The owner bounds its length.
template <typename Item>
class Ring {
 public:
  explicit Ring(uint64_t first = 0) : begin_(first), end_(first) {}

  uint64_t begin() const { return begin_; }
  uint64_t end() const { return end_; }
  size_t size() const { return end_ - begin_; }
  bool empty() const { return begin_ == end_; }
  bool contains(uint64_t number) const { return number >= begin_ && number < end_; }

  Item& operator[](uint64_t number) { return items_[number & (items_.size() - 1)]; }
  const Item& operator[](uint64_t number) const { return items_[number & (items_.size() - 1)]; }
  Item& front() { return (*this)[begin_]; }
  const Item& front() const { return (*this)[begin_]; }
  Item& back() { return (*this)[end_ - 1]; }

  // The new item holds whatever its place held before: the caller fills it.
  Item& extend() {
    if (size() == items_.size()) grow();
    return (*this)[end_++];
  }
  void push(const Item& item) { extend() = item; }
  void pop() { ++begin_; }
  // Drops every item below `number`, which may lie past the end.
  void drop_below(uint64_t number) {
    begin_ = std::max(begin_, number);
    end_ = std::max(end_, begin_);
  }

 private:
  void grow() {
    std::vector<Item> larger(std::max<size_t>(16, items_.size() * 2));
    for (uint64_t number = begin_; number != end_; ++number) {
      larger[number & (larger.size() - 1)] = std::move((*this)[number]);
    }
    items_ = std::move(larger);
  }

  std::vector<Item> items_;
  uint64_t begin_;
  uint64_t end_;
};

}  // namespace airpane
