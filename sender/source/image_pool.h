#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "common/base/image.h"

namespace airpane::sender {

// Lends images, which come back when their last holder, on any thread, lets go.
class ImagePool {
 public:
  // The image holds whatever its last user left in it.
  std::shared_ptr<Image> borrow(Size size) {
    return {take_or_make(size).release(), [shelf = shelf_](Image* image) {
              const std::scoped_lock lock(shelf->mutex);
              shelf->images.emplace_back(image);
            }};
  }

 private:
  struct Shelf {
    std::mutex mutex;
    std::vector<std::unique_ptr<Image>> images;
  };

  std::unique_ptr<Image> take_or_make(Size size) {
    const std::scoped_lock lock(shelf_->mutex);
    std::erase_if(shelf_->images, [size](const auto& image) { return image->size() != size; });
    if (shelf_->images.empty()) return std::make_unique<Image>(size);
    std::unique_ptr<Image> image = std::move(shelf_->images.back());
    shelf_->images.pop_back();
    return image;
  }

  std::shared_ptr<Shelf> shelf_ = std::make_shared<Shelf>();
};

}  // namespace airpane::sender
