#include "sender/source/media/libav.h"

#include <array>
#include <cstdio>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::sender::av {

std::string error_text(int code) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
  av_strerror(code, text.data(), text.size());
  return text.data();
}

void check(int code, std::string_view action) {
  if (code < 0) throw Failure("cannot {}: {}", action, error_text(code));
}

void capture_log() {
  av_log_set_callback([](void*, int level, const char* format, va_list arguments) {
    if (level > AV_LOG_WARNING) return;
    std::array<char, 512> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    const std::string_view message = text.data();
    logging::debug("libav: {}", message.substr(0, message.find('\n')));
  });
}

}  // namespace airpane::sender::av
