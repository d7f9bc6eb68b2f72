#include "sender/source/x11/canvas.h"

#include <sys/shm.h>

#include <bit>

#include "common/base/log.h"

namespace airpane::sender::x11 {
namespace {

// The server packs rows at the width asked for, so only whole rows can land in place. A narrower part
// goes through the scratch space, which costs a second copy but spares the rest of each row.
constexpr double kNarrowestInPlace = 0.6;

constexpr int kOurByteOrder = std::endian::native == std::endian::little ? LSBFirst : MSBFirst;

// One colour of a pixel, brought to 8 bits.
class Channel {
 public:
  explicit Channel(unsigned long mask)
      : shift_(std::countr_zero(mask)),
        top_(static_cast<uint32_t>(mask >> shift_)),
        gain_(((255U << kFractionBits) + top_ / 2) / top_) {}

  Pixel of(uint32_t pixel) const {
    return ((pixel >> shift_ & top_) * gain_ + (1U << (kFractionBits - 1))) >> kFractionBits;
  }

 private:
  static constexpr int kFractionBits = 22;
  int shift_;
  uint32_t top_;
  uint32_t gain_;
};

template <typename Read>
void convert_each(const PixelLayout& layout, MutableImageView to, const Read& read) {
  const Channel red(layout.red_mask), green(layout.green_mask), blue(layout.blue_mask);
  for (int y = 0; y < to.size.height; ++y) {
    Pixel* row = to.row(y);
    for (int x = 0; x < to.size.width; ++x) {
      const auto pixel = static_cast<uint32_t>(read(x, y));
      row[x] = red.of(pixel) << 16 | green.of(pixel) << 8 | blue.of(pixel);
    }
  }
}

template <typename Word>
BasicImageView<const Word> words_of(const XImage& image) {
  return {reinterpret_cast<const Word*>(image.data),
          {image.width, image.height},
          image.bytes_per_line / int{sizeof(Word)}};
}

}  // namespace

Canvas::Canvas(const Connection& connection, Size size, const PixelLayout& layout)
    : connection_(connection), layout_(layout) {
  if (share_memory(2 * size.area() * sizeof(Pixel))) {
    pixels_ = {reinterpret_cast<Pixel*>(segment_.shmaddr), size, size.width};
    server_writes_bgr0_ = is_bgr0(*describe_shared(size));
  } else {
    logging::info("X display {} shares no memory with us, so capture is slower", connection.name());
    unshared_ = Image(size);
    pixels_ = unshared_.mutable_view();
  }
}

Canvas::~Canvas() {
  if (segment_.shmaddr == nullptr) return;
  XShmDetach(connection_.display(), &segment_);
  XFlush(connection_.display());
  shmdt(segment_.shmaddr);
}

bool Canvas::share_memory(size_t bytes) {
  if (XShmQueryExtension(connection_.display()) == False) return false;
  segment_.shmid = shmget(IPC_PRIVATE, bytes, IPC_CREAT | 0600);
  if (segment_.shmid < 0) return false;
  void* address = shmat(segment_.shmid, nullptr, 0);
  shmctl(segment_.shmid, IPC_RMID, nullptr);  // Linux still lets the server attach, and a crash leaks nothing
  if (reinterpret_cast<intptr_t>(address) == -1) return false;
  const bool attached = connection_.accepts([this] { XShmAttach(connection_.display(), &segment_); });
  // In a container the same id may name some other segment on the server's side.
  shmid_ds status{};
  if (attached && shmctl(segment_.shmid, IPC_STAT, &status) == 0 && status.shm_nattch >= 2) {
    segment_.shmaddr = static_cast<char*>(address);
    return true;
  }
  if (attached) XShmDetach(connection_.display(), &segment_);
  shmdt(address);
  return false;
}

std::optional<Rect> Canvas::fetch(const View& view, Rect part) {
  const bool in_place = server_writes_bgr0_ && part.width >= kNarrowestInPlace * pixels_.size.width;
  if (in_place) part = {0, part.y, pixels_.size.width, part.height};
  const int x = view.border + view.area.x + part.x;
  const int y = view.border + view.area.y + part.y;
  OwnedImage image;
  if (segment_.shmaddr != nullptr) {
    image = describe_shared(part.size());
    image->data = reinterpret_cast<char*>(pixels_.row(in_place ? part.y : pixels_.size.height));
    if (XShmGetImage(connection_.display(), view.drawable, image.get(), x, y, AllPlanes) == False)
      image.reset();
  } else {
    image.reset(XGetImage(connection_.display(), view.drawable, x, y, static_cast<unsigned>(part.width),
                          static_cast<unsigned>(part.height), AllPlanes, ZPixmap));
  }
  connection_.check_alive();
  if (!image) return std::nullopt;
  if (!in_place) convert(*image, pixels_.crop(part));
  return part;
}

// Such an image does not own its data.
Canvas::OwnedImage Canvas::describe_shared(Size size) {
  OwnedImage image(XShmCreateImage(connection_.display(), nullptr, static_cast<unsigned>(layout_.depth),
                                   ZPixmap, nullptr, &segment_, static_cast<unsigned>(size.width),
                                   static_cast<unsigned>(size.height)));
  if (!image) throw std::bad_alloc();
  return image;
}

bool Canvas::is_bgr0(const XImage& image) const {
  return image.bits_per_pixel == 32 && image.bytes_per_line == 4 * image.width &&
         image.byte_order == kOurByteOrder && layout_.red_mask == 0xff0000 && layout_.green_mask == 0xff00 &&
         layout_.blue_mask == 0xff;
}

void Canvas::convert(XImage& from, MutableImageView to) const {
  const int word_bits = from.byte_order == kOurByteOrder ? from.bits_per_pixel : 0;
  if (is_bgr0(from)) {
    copy_pixels(words_of<Pixel>(from), to);
  } else if (word_bits == 32) {
    convert_each(layout_, to, [words = words_of<uint32_t>(from)](int x, int y) { return words.row(y)[x]; });
  } else if (word_bits == 16) {
    convert_each(layout_, to, [words = words_of<uint16_t>(from)](int x, int y) { return words.row(y)[x]; });
  } else {
    convert_each(layout_, to, [&from](int x, int y) { return XGetPixel(&from, x, y); });
  }
}

}  // namespace airpane::sender::x11
